/* The yardstick: an sd-bus service whose Brightness only stores the value. */
#include <stdint.h>
#include <stdio.h>
#include <systemd/sd-bus.h>

static const sd_bus_vtable led[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_WRITABLE_PROPERTY("Brightness", "u", NULL, NULL, 0, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_VTABLE_END,
};

int main(void)
{
	uint32_t brightness = 0;
	sd_bus *bus;

	if (sd_bus_open_user(&bus) < 0 ||
	    sd_bus_add_object_vtable(bus, NULL, "/org/lumend1/leds/c0_1", "org.lumend1.Led", led,
				     &brightness) < 0 ||
	    sd_bus_request_name(bus, "org.lumend1.Peer", 0) < 0)
		return 1;
	puts("ready");
	fflush(stdout);
	for (;;) {
		int done = sd_bus_process(bus, NULL);

		if (done < 0 || (done == 0 && sd_bus_wait(bus, UINT64_MAX) < 0))
			return 1;
	}
}
