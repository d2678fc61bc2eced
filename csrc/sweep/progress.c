#include "sweep/progress.h"

static double smooth_rise(double x) {
    return x <= 0 ? 0 : x >= 1 ? 1 : x * x * (3 - 2 * x);
}

/* A rough shape, fitted to measured layers. Work rises until the layer has had room to reach every
 * signature, and falls as the limit on bonds leaves less room to close them. */
static double layer_weight(const geometry *shape, int number) {
    layer_index layer = layer_numbered(shape, number);
    if (shape->strip.grid.diagonals) { /* They are about two in five. */
        layer.other_bonds -= 2 * layer.other_bonds / 5;
    }
    int charge = layer_charge(layer), limit = vertical_limit(shape, charge);
    double rows = shape->rows, vertical = (limit + 1.0) / (shape->strip.max_vertical + 1), sum = 0;
    int longest = shape->strip.top_cap ? layer.other_bonds : 0;
    for (int cap = layer.bottom_cap; cap <= longest && limit >= 0; cap++) {
        double grown = smooth_rise((layer.other_bonds - cap + 1) / (1.6 * rows));
        sum += grown * grown;
    }
    double room = smooth_rise((shape->strip.max_horizontal - charge + 2) / (0.8 * rows));
    return sum * room * vertical * vertical * vertical;
}

progress progress_start(const geometry *shape) {
    progress meter = {.shape = shape};
    for (int layer = 0; layer < layer_count(shape); layer++) {
        meter.total += layer_weight(shape, layer);
    }
    return meter;
}

double progress_at(progress *meter, int layer, double part) {
    while (meter->layers_done < layer) {
        meter->done += layer_weight(meter->shape, meter->layers_done++);
    }
    double done = meter->done + (part > 0 ? part * layer_weight(meter->shape, layer) : 0);
    return done < meter->total ? done / meter->total : 1;
}
