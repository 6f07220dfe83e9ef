/* A slider for one light, on code from gdbus-codegen. Each line of standard input is a position.
 * It prints the light's Brightness and what it shows, and keeps a second light lit while it runs.
 *
 * Usage: slider [--session] LIGHT BADGE
 */
#include <stdlib.h>

#include "lumend.h"

static const char *light, *badge;
static LumendManager *manager;
static GMainLoop *loop;

static guint64 frame;
static GCancellable *watching;
/* One call is under way at a time, and the newest position replaces any that waits. */
static gint64 position = -1;
static gboolean is_sending, has_input_ended;

static gboolean failed(GError *error)
{
	if (!error)
		return FALSE;
	g_dbus_error_strip_remote_error(error);
	g_printerr("slider: %s\n", error->message);
	g_error_free(error);
	return TRUE;
}

static void send_position(void);

static void on_sent(GObject *, GAsyncResult *result, gpointer)
{
	GError *error = NULL;

	lumend_manager_call_apply_finish(manager, result, &error);
	failed(error);
	is_sending = FALSE;
	send_position();
}

static void send_position(void)
{
	if (!is_sending && position < 0 && has_input_ended)
		g_main_loop_quit(loop);
	if (is_sending || position < 0)
		return;
	GVariant *states = g_variant_new_parsed("{%s: {'Brightness': <%x>}}", light, position);
	lumend_manager_call_apply(manager, states, NULL, on_sent, NULL);
	is_sending = TRUE;
	position = -1;
}

static gboolean on_input(GIOChannel *input, GIOCondition, gpointer)
{
	g_autofree char *line = NULL;

	if (g_io_channel_read_line(input, &line, NULL, NULL, NULL) == G_IO_STATUS_NORMAL)
		position = atoi(line);
	else
		has_input_ended = TRUE;
	send_position();
	return !has_input_ended;
}

static void on_brightness(LumendLed *led, GParamSpec *, gpointer)
{
	g_print("brightness %u\n", lumend_led_get_brightness(led));
}

static void watch(void);

static void on_shown(GObject *, GAsyncResult *result, gpointer)
{
	g_autoptr(GVariant) shown = NULL;
	GError *error = NULL;
	gsize count;

	if (!lumend_manager_call_await_shown_finish(manager, &frame, &shown, result, &error)) {
		failed(error);
		return;
	}
	g_autoptr(GVariant) bytes = g_variant_lookup_value(shown, light, G_VARIANT_TYPE_BYTESTRING);
	const guint8 *levels = g_variant_get_fixed_array(bytes, &count, 1);
	g_print("shown");
	for (gsize n = 0; n < count; n++)
		g_print(" %u", levels[n]);
	g_print("\n");
	watch();
}

static void watch(void)
{
	const char *names[] = { light, NULL };

	lumend_manager_call_await_shown(manager, names, frame, watching, on_shown, NULL);
}

/* A claim ends with its daemon, so the claim is made again for each new daemon. */
static void on_daemon(void)
{
	g_autofree char *owner = g_dbus_proxy_get_name_owner(G_DBUS_PROXY(manager));
	g_autofree char *claim = NULL;
	GError *error = NULL;

	if (!owner)
		return;
	GVariant *states = g_variant_new_parsed("{%s: {'Effect': <'default-on'>}}", badge);
	lumend_manager_call_claim_sync(manager, states, 10, 0, &claim, NULL, &error);
	if (!failed(error))
		g_print("claimed %s\n", claim);
	/* A call to the old daemon may still be pending, and must not block a new one. */
	g_cancellable_cancel(watching);
	g_clear_object(&watching);
	watching = g_cancellable_new();
	watch();
}

int main(int argc, char **argv)
{
	gboolean is_session = argc > 1 && g_str_equal(argv[1], "--session");
	GBusType bus = is_session ? G_BUS_TYPE_SESSION : G_BUS_TYPE_SYSTEM;
	/* The light's proxy has the broker start the daemon. Later calls must not restart one that
	 * somebody has stopped. */
	GDBusProxyFlags flags = G_DBUS_PROXY_FLAGS_DO_NOT_AUTO_START;
	GError *error = NULL;

	if (argc != 3 + is_session) {
		g_printerr("usage: slider [--session] LIGHT BADGE\n");
		return 2;
	}
	light = argv[argc - 2];
	badge = argv[argc - 1];
	g_autofree char *element =
		g_strcanon(g_strdup(light), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS, '_');
	g_autofree char *path = g_strconcat("/org/lumend1/leds/", element, NULL);

	LumendLed *led = lumend_led_proxy_new_for_bus_sync(bus, 0, "org.lumend1", path, NULL, &error);
	if (led)
		manager = lumend_manager_proxy_new_for_bus_sync(bus, flags, "org.lumend1",
								"/org/lumend1", NULL, &error);
	if (failed(error))
		return 1;
	g_signal_connect(led, "notify::brightness", G_CALLBACK(on_brightness), NULL);
	g_signal_connect(manager, "notify::g-name-owner", on_daemon, NULL);
	on_daemon();

	loop = g_main_loop_new(NULL, FALSE);
	g_io_add_watch(g_io_channel_unix_new(0), G_IO_IN | G_IO_HUP, on_input, NULL);
	g_main_loop_run(loop);
	return 0;
}
