/* How far a sweep has come, as a fraction of its work. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "geometry.h"

typedef struct {
    const geometry *shape;
    double done, total;
} progress;

progress progress_start(const geometry *shape, layer_index extent);

/* Counts a part of a layer's column as done, and returns the new fraction. */
double progress_advance(progress *meter, layer_index layer, double part);

#endif
