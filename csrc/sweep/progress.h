/* How far a sweep has come, as a fraction of its work. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "signatures/geometry.h"

typedef struct {
    const geometry *shape;
    double total, done;
    int layers_done;
} progress;

progress progress_start(const geometry *shape);

/* The fraction once this part of a layer's column is done. Layers must come in order. */
double progress_at(progress *meter, int layer, double part);

#endif
