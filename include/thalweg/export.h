#pragma once

/* Marks what the shared library exports. */
#define THALWEG_API __attribute__((visibility("default")))
