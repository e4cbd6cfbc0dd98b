import { TIME_LEFT_FORMAT } from '../../insight/forecast-history.js';
import type { Forecast } from '../picture.js';
import { type LayoutBlock, paragraph, space, stack } from './blocks.js';
import { CROSSINGS } from './crossing-labels.js';
import { legendBlock } from './legend.js';
import { offScaleLine, paintOffScale } from './off-scale-layer.js';
import { isIsolated, plotBlock, type Surface } from './plot.js';
import { paintMarker } from './shapes.js';
import { COLOUR, CONTENT_WIDTH, STROKE, TYPE_SIZE } from './theme.js';
import { timeAxis } from './time-axis.js';
import { timeLeft } from './time-left.js';
import { extentOf, isNumber, valueAxis } from './value-axis.js';

/** How the time left to the crossing has moved from one evaluation to the next. */
export function forecastPanel(given: Forecast[], zone: string): LayoutBlock {
  const forecasts = given.filter(({ at, soonest, likely, latest }) => [at, soonest, likely, latest].every(isNumber));
  if (forecasts.length === 0) return space(0);
  const { unit, unitMs, lines, extent, offScale, isCut } = timeLeft(forecasts);
  const values = valueAxis(extent, 5, 0, 0.07);
  const plot = plotBlock({
    width: CONTENT_WIDTH,
    height: 290,
    headroom: 18,
    typeSize: TYPE_SIZE.body,
    zone,
    time: timeAxis(extentOf(forecasts.map(({ at }) => at)), null),
    values,
    series: [
      ...CROSSINGS.map((crossing) => ({ line: lines[crossing], stroke: STROKE[crossing] })),
      { low: lines.soonest, high: lines.latest, colour: COLOUR.forecastWash },
    ],
    paintOver(surface: Surface): void {
      const { pen, xOf, yOf } = surface;
      paintOffScale(
        surface,
        offScale.map((one) => ({ ...one, value: one.value / unitMs })),
      );
      for (const crossing of ['soonest', 'latest', 'likely'] as const) {
        const line = lines[crossing];
        for (const [index, { at, value }] of line.entries()) {
          if (value === null || value > values.high) continue;
          if (index === line.length - 1 || isIsolated(line, index)) {
            paintMarker(pen, crossing, { x: xOf(at), y: yOf(value) }, 11);
          }
        }
      }
    },
  });
  const cut = isCut ? ' (Latest runs off the top)' : '';
  return stack([
    space(26),
    paragraph('How the forecast has moved', CONTENT_WIDTH, 1, {
      size: TYPE_SIZE.heading,
      bold: true,
      colour: COLOUR.ink,
    }),
    paragraph(`Time left in ${unit}, at each evaluation${cut}`, CONTENT_WIDTH, 2, {
      size: TYPE_SIZE.body,
      colour: COLOUR.quietInk,
    }),
    offScaleLine(offScale, TIME_LEFT_FORMAT, zone, { width: CONTENT_WIDTH, typeSize: TYPE_SIZE.body }),
    plot,
    legendBlock(CROSSINGS),
  ]);
}
