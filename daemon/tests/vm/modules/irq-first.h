/* SPDX-License-Identifier: MIT OR Apache-2.0 */
/* Modules cannot call irq_to_desc(), which irq_sim.c does. */
#include <linux/irq.h>
#include <linux/irqdesc.h>

#define irq_to_desc(irq) irq_data_to_desc(irq_get_irq_data(irq))
