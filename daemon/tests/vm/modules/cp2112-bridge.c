// SPDX-License-Identifier: MIT OR Apache-2.0
/*
 * An emulated CP2112, for the kernel's own hid-cp2112 to drive. Behind it, at every address, is one
 * chip whose register FDh selects a page, as on a 3731 or 3741. debugfs has its pages in the file
 * cp2112-bridge.
 *
 * This is a module, and not a program on uhid, since the driver waits only 50 ms for an answer.
 */
#include <linux/debugfs.h>
#include <linux/hid.h>
#include <linux/module.h>

#define REPORT_WRITE 0x14
#define REPORT_ASK_STATUS 0x15
#define REPORT_STATUS 0x16
#define STATUS_COMPLETE 0x02
#define STATUS_SUCCEEDED 0x05

#define PAGES 16
#define SELECT_PAGE 0xfd

static u8 registers[PAGES][256];
static u8 page;

static struct debugfs_blob_wrapper blob = { .data = registers, .size = sizeof(registers) };
static struct dentry *blob_file;
static struct hid_device *bridge;
static bool is_unplugged;

/* The kernel drops an input report that is not described, so this describes the status. */
static u8 descriptor[] = {
	0x06, 0x00, 0xff,	/* a vendor's usage page */
	0x09, 0x01,		/* usage 1 */
	0xa1, 0x01,		/* begin the application's collection */
	0x85, REPORT_STATUS,	/* the report's number */
	0x75, 0x08,		/* each field has 8 bits */
	0x95, 0x06,		/* there are 6 fields */
	0x09, 0x01,		/* usage 1 */
	0x81, 0x02,		/* they are inputs */
	0xc0,			/* end the collection */
};

static void chip_receive(const u8 *message, u8 length)
{
	u8 first = message[0];
	int i;

	if (first == SELECT_PAGE) {
		page = message[1] % PAGES;
		return;
	}
	for (i = 1; i < length; i++)
		registers[page][(u8)(first + i - 1)] = message[i];
}

static int bridge_output_report(struct hid_device *device, u8 *report, size_t length)
{
	u8 status[7] = { REPORT_STATUS, STATUS_COMPLETE, STATUS_SUCCEEDED };

	if (is_unplugged)
		return -ENODEV;
	/* A write has the report's number, the address, the message's length, and the message. */
	if (report[0] == REPORT_WRITE)
		chip_receive(report + 3, report[2]);
	else if (report[0] == REPORT_ASK_STATUS)
		hid_input_report(device, HID_INPUT_REPORT, status, sizeof(status), 1);
	return length;
}

/* The feature reports hold the bridge's settings. Zeros will do for all of them. */
static int bridge_raw_request(struct hid_device *device, unsigned char number, u8 *report,
			      size_t length, unsigned char type, int request)
{
	if (request == HID_REQ_GET_REPORT) {
		memset(report, 0, length);
		report[0] = number;
	}
	return length;
}

static int bridge_parse(struct hid_device *device)
{
	return hid_parse_report(device, descriptor, sizeof(descriptor));
}

static int succeed(struct hid_device *device)
{
	return 0;
}

static void do_nothing(struct hid_device *device)
{
}

static struct hid_ll_driver transport = {
	.start = succeed,
	.stop = do_nothing,
	.open = succeed,
	.close = do_nothing,
	.parse = bridge_parse,
	.raw_request = bridge_raw_request,
	.output_report = bridge_output_report,
};

static int __init bridge_init(void)
{
	int error;

	bridge = hid_allocate_device();
	if (IS_ERR(bridge))
		return PTR_ERR(bridge);
	strscpy(bridge->name, "Emulated CP2112", sizeof(bridge->name));
	bridge->ll_driver = &transport;
	bridge->bus = BUS_USB;
	bridge->vendor = 0x10c4;
	bridge->product = 0xea90;
	error = hid_add_device(bridge);
	if (error) {
		hid_destroy_device(bridge);
		return error;
	}
	blob_file = debugfs_create_blob("cp2112-bridge", 0400, NULL, &blob);
	return 0;
}

static void __exit bridge_exit(void)
{
	is_unplugged = true;
	debugfs_remove(blob_file);
	hid_destroy_device(bridge);
}

module_init(bridge_init);
module_exit(bridge_exit);
MODULE_DESCRIPTION("A USB to I2C bridge for lumend's tests");
MODULE_LICENSE("Dual MIT/GPL");
