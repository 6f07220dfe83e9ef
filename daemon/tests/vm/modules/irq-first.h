/* SPDX-License-Identifier: MIT OR Apache-2.0 */
/* irq_sim.c calls irq_to_desc(), which is not exported to modules. This header replaces it. */
#include <linux/irq.h>
#include <linux/irqdesc.h>

#define irq_to_desc(irq) irq_data_to_desc(irq_get_irq_data(irq))
