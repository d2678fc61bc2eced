#include "progress.h"

static double smooth_rise(double x) {
    return x <= 0 ? 0 : x >= 1 ? 1 : x * x * (3 - 2 * x);
}

/* A rough shape, fitted to measured layers. Work rises until the layer has had room to reach every
 * signature, and falls as the limit on bonds leaves less room to close them. */
static double layer_weight(const geometry *shape, layer_index layer) {
    int charge = layer_charge(shape, layer), limit = vertical_limit(shape, charge);
    if (limit < 0 || !is_swept(layer)) {
        return 0;
    }
    double rows = shape->rows, vertical = (limit + 1.0) / (shape->strip.max_vertical + 1);
    double grown = smooth_rise((layer.h + 1) / (1.6 * rows));
    double room = smooth_rise((shape->strip.max_horizontal - charge + 2) / (0.8 * rows));
    return grown * grown * room * vertical * vertical * vertical;
}

progress progress_start(const geometry *shape, layer_index extent) {
    progress meter = {.shape = shape};
    for (int top = 0; top < extent.top_cap; top++) {
        for (int bottom = 0; bottom < extent.bottom_cap; bottom++) {
            for (int h = 0; h < extent.h; h++) {
                meter.total += layer_weight(shape, (layer_index){top, bottom, h});
            }
        }
    }
    return meter;
}

double progress_advance(progress *meter, layer_index layer, double part) {
    meter->done += part * layer_weight(meter->shape, layer);
    return meter->done < meter->total ? meter->done / meter->total : 1;
}
