// SPDX-License-Identifier: MIT OR GPL-2.0
/*
 * A board's LEDs: one for leds-gpio on the line LED_POWER, a multicolor one whose driver sleeps, and
 * a keyboard light with an Fn key.
 */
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

/* What the keyboard light puts out. Its driver cannot read that back. */
static int keyboard_level;

static void set_keyboard(struct led_classdev *led, enum led_brightness brightness)
{
	keyboard_level = brightness;
}

static struct led_classdev keyboard = {
	.name = "laptop::kbd_backlight",
	.max_brightness = 2,
	.brightness_set = set_keyboard,
	.flags = LED_BRIGHT_HW_CHANGED,
};

/* Writing the parameter `keyboard_level` is the firmware at work, and `fn_key` announces it too. */
static int press_fn_key(const char *text, const struct kernel_param *parameter)
{
	int error = param_set_int(text, parameter);

	if (!error)
		led_classdev_notify_brightness_hw_changed(&keyboard, keyboard_level);
	return error;
}
module_param(keyboard_level, int, 0644);
module_param_call(fn_key, press_fn_key, NULL, &keyboard_level, 0200);
static int __init board_init(void)
{
	int error = led_classdev_multicolor_register(NULL, &multicolor) ?:
		    led_classdev_register(NULL, &keyboard);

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
	led_classdev_unregister(&keyboard);
}
module_exit(board_exit);

MODULE_DESCRIPTION("LEDs for lumend's tests");
MODULE_LICENSE("Dual MIT/GPL");
