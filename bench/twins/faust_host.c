/* Gives the C that Faust writes, in generated.c, the two functions that bench/dsp_twins.py calls. */
#include <faust/gui/CInterface.h>
#define max(a, b) ((a) > (b) ? (a) : (b))
#define min(a, b) ((a) < (b) ? (a) : (b))
#include "generated.c"

void* start (int rate)
{
    mydsp* dsp = newmydsp();
    initmydsp (dsp, rate);
    return dsp;
}

void render (void* dsp, float* input, float* output, int frames, int block)
{
    for (int done = 0; done + block <= frames; done += block, input += block, output += block)
        computemydsp ((mydsp*) dsp, block, &input, &output);
}
