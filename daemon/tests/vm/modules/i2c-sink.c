// SPDX-License-Identifier: MIT OR Apache-2.0
/* A full I2C adapter that acknowledges every write, except those to the address `absent`. */
#include <linux/i2c.h>
#include <linux/module.h>

static ushort absent;
module_param(absent, ushort, 0644);

static ushort longest_write;
module_param(longest_write, ushort, 0644);

static int sink_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	if (count != 1 || messages->flags & I2C_M_RD)
		return -EOPNOTSUPP;
	if (longest_write && messages->len > longest_write)
		return -EOPNOTSUPP;
	return messages->addr == absent ? -EREMOTEIO : 1;
}

static u32 sink_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm sink_algorithm = {
	.master_xfer = sink_transfer,
	.functionality = sink_functionality,
};

static struct i2c_adapter sink = {
	.owner = THIS_MODULE,
	.name = "sink",
	.algo = &sink_algorithm,
};

static int __init sink_init(void)
{
	return i2c_add_adapter(&sink);
}

static void __exit sink_exit(void)
{
	i2c_del_adapter(&sink);
}

module_init(sink_init);
module_exit(sink_exit);
MODULE_DESCRIPTION("An I2C adapter for lumend's tests");
MODULE_LICENSE("Dual MIT/GPL");
