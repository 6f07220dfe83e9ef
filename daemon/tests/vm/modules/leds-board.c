// SPDX-License-Identifier: MIT OR GPL-2.0
/* A board's LEDs: one for leds-gpio on the line LED_POWER, and a multicolor one whose driver sleeps. */
#include <linux/delay.h>
#include <linux/gpio/machine.h>
#include <linux/led-class-multicolor.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static struct gpiod_lookup_table lines = {
	.dev_id = "leds-gpio",
	.table = { GPIO_LOOKUP_IDX("LED_POWER", U16_MAX, NULL, 0, GPIO_ACTIVE_HIGH), {} },
};
static const struct gpio_led power = { .name = "PWR", .default_trigger = "default-on" };
static const struct gpio_led_platform_data gpio_leds = { .num_leds = 1, .leds = &power };
static struct platform_device *gpio_device;

/* What the multicolor LED puts out, in the order of its multi_index. */
static int shown[3];
module_param_array(shown, int, NULL, 0444);

static struct mc_subled dies[3] = {
	{ .color_index = LED_COLOR_ID_GREEN },
	{ .color_index = LED_COLOR_ID_RED },
	{ .color_index = LED_COLOR_ID_BLUE },
};

static int show(struct led_classdev *led, enum led_brightness brightness)
{
	msleep(100);
	led_mc_calc_color_components(lcdev_to_mccdev(led), brightness);
	for (int die = 0; die < 3; die++)
		shown[die] = dies[die].brightness;
	return 0;
}

static struct led_classdev_mc multicolor = {
	.led_cdev = { .name = "pad", .max_brightness = 100, .brightness_set_blocking = show },
	.num_colors = 3,
	.subled_info = dies,
};

static int __init board_init(void)
{
	int error = led_classdev_multicolor_register(NULL, &multicolor);

	if (error)
		return error;
	gpiod_add_lookup_table(&lines);
	gpio_device = platform_device_register_data(NULL, "leds-gpio", PLATFORM_DEVID_NONE,
						    &gpio_leds, sizeof(gpio_leds));
	return PTR_ERR_OR_ZERO(gpio_device);
}
module_init(board_init);

static void __exit board_exit(void)
{
	platform_device_unregister(gpio_device);
	gpiod_remove_lookup_table(&lines);
	led_classdev_multicolor_unregister(&multicolor);
}
module_exit(board_exit);

MODULE_DESCRIPTION("LEDs for lumend's tests");
MODULE_LICENSE("Dual MIT/GPL");
