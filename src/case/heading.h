/* What the heading of a column says of it. */
#pragma once

#include <stdbool.h>

bool HeadingIsOfTime(const char *heading);

/* The seconds in its unit: 1 if it names none, and 0 if that is not known */
double HeadingSeconds(const char *heading);

/* Whether it names a unit of length or discharge other than metres and seconds */
bool HeadingIsNotSI(const char *heading);
bool HeadingUnitIsNotSI(const char *unit);
