#pragma once

void reset_peak_memory();
/// Of the whole process.
double peak_megabytes();
