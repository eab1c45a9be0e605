#pragma once

#define FARFIELD_VERSION "0.1.0"
