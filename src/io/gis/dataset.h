/* Opens a field's file through GDAL, and holds GDAL's messages until they are looked at. */
#pragma once

#include <gdal.h>

#include "io/gis/field.h"

enum { HELD_MESSAGES = 8, MESSAGE_SIZE = 400, NAMES_SIZE = 400 };

typedef struct {
  const Field *field;
  GDALDatasetH handle;
  int          held, passed_on;
  bool         lost_crs; /* PROJ could not look up the one that the file names, and the case names none */
  struct {
    bool failure;
    char text[MESSAGE_SIZE];
  } message[HELD_MESSAGES];
} Dataset;

/* Every call, failed or not, is paired with one of DatasetClose(). The dataset must not move in between. */
PetscErrorCode DatasetOpen(const Field *field, Dataset *dataset);
void           DatasetClose(Dataset *dataset);

/* A tile of an open mosaic, or NULL; the caller closes it. */
GDALDatasetH DatasetOpenTile(const char *file);

bool DatasetIs(GDALDatasetH handle, const char *driver);

/* Reads as much of a file as fits, or else gives "". */
void ReadStart(const char *file, char start[], size_t size);

/* To a list for messages */
void AddName(char list[NAMES_SIZE], const char *name);

/* The worst of the messages that are held, or "" */
const char *DatasetCause(const Dataset *dataset);

/* Turns the held messages into warnings, but refuses the file for one that means a loss of data. `what` was being read;
   NULL stands for its description. */
PetscErrorCode DatasetHeed(Dataset *dataset, const char *what);
