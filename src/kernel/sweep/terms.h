/* Calls the terms of kernel/term.h. */
#pragma once

#include "kernel/sweep/panel.h"
#include "kernel/term.h"

/* The result has one bit for each term that acts on row j. */
static inline unsigned ActingTerms(const Panel *panel, int j)
{
  const RowTerm *terms  = panel->stage->terms;
  unsigned       acting = 0;

  for (int k = 0; k < panel->stage->term_count; k++)
    acting |= (unsigned)terms[k].operations->acts_on(terms[k].data, &panel->region, j) << k;
  return acting;
}

/* A term that needs no water may wet a dry cell. */
static inline bool BringWater(const Panel *panel, unsigned acting)
{
  for (const RowTerm *term = panel->stage->terms; acting; acting >>= 1, term++) {
    if (acting & 1 && !term->operations->needs_water) return true;
  }
  return false;
}

typedef enum { SET_FLUXES, ADD_SOURCES, ADD_SINKS } RowOperation;

/* This calls one operation of the acting terms, in the order of their phases, and returns the largest rate of their
   fluxes. */
PASS double ApplyTerms(const Panel *panel, const Run *run, unsigned acting, RowOperation operation,
                       Reduction *reduction)
{
  const AxisBuffers *r      = run->buffers;
  const Region       region = {
            .origin = panel->region.origin + run->offset, .count = run->count, .first = run->j, .last = run->j + 1};
  const Row row  = {.region     = &region,
                    .j          = run->j,
                    .first      = run->first,
                    .stride     = STRIDE,
                    .dt         = panel->stage->dt,
                    .evaluation = panel->stage->evaluation,
                    .cells      = CellsOfRun(run),
                    .along      = {r[0].cells.row + REACH, r[1].cells.row + REACH},
                    .edge       = {{r[0].edge[LOWER], r[0].edge[UPPER]}, {r[1].edge[LOWER], r[1].edge[UPPER]}},
                    .flux       = {{r[0].flux[LOWER], r[0].flux[UPPER]}, {r[1].flux[LOWER], r[1].flux[UPPER]}},
                    .next       = panel->work.next,
                    .reduction  = reduction};
  double    rate = 0;

  for (const RowTerm *term = panel->stage->terms; acting; acting >>= 1, term++) {
    if (!(acting & 1)) continue;
    if (operation == SET_FLUXES && term->operations->set_fluxes)
      rate = fmax(term->operations->set_fluxes(term->data, &row), rate);
    if (operation == ADD_SOURCES && term->operations->add_source) term->operations->add_source(term->data, &row);
    if (operation == ADD_SINKS && term->operations->add_sink) term->operations->add_sink(term->data, &row);
  }
  return rate;
}
