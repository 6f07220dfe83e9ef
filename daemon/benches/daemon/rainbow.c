/* The floor for a renderer: prints the nanoseconds that a plain loop takes for each pixel of a
 * rainbow, with a gamma table. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { PIXELS = 4096, FRAMES = 20000, HUES = 6 * 256 };

static uint8_t gamma_table[256];
uint8_t frame[PIXELS][3];

static void draw(unsigned turn)
{
	for (unsigned pixel = 0; pixel < PIXELS; pixel++) {
		unsigned hue = (turn + pixel * HUES / PIXELS) % HUES;
		uint8_t up = hue, down = 255 - up, red = 0, green = 0, blue = 0;

		switch (hue / 256) {
		case 0: red = 255, green = up; break;
		case 1: red = down, green = 255; break;
		case 2: green = 255, blue = up; break;
		case 3: green = down, blue = 255; break;
		case 4: red = up, blue = 255; break;
		default: red = 255, blue = down;
		}
		frame[pixel][0] = gamma_table[red];
		frame[pixel][1] = gamma_table[green];
		frame[pixel][2] = gamma_table[blue];
	}
}

int main(void)
{
	/* A call through this pointer cannot be left out. */
	void (*volatile draw_frame)(unsigned) = draw;

	for (int value = 0; value < 256; value++)
		gamma_table[value] = lround(255 * pow(value / 255.0, 2.2));
	clock_t began = clock();
	for (unsigned turn = 0; turn < FRAMES; turn++)
		draw_frame(turn);
	printf("%f\n", 1e9 * (clock() - began) / CLOCKS_PER_SEC / FRAMES / PIXELS);
}
