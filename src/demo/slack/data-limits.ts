import { asList, asObject, type JsonObject } from '../json.js';
import type { Inspection } from './inspection.js';
import { checkRichText } from './rich-text-limits.js';

const CHART = { series: 12, points: 20, labelLength: 20, titleLength: 50 };
const TABLE = { rows: 100, columns: 20, characters: 10_000 };

function checkPoints(check: Inspection, path: string, value: unknown, most: number): JsonObject[] {
  return check.list(path, value, 1, most).map(([at, point]) => {
    check.string(`${at}.label`, point.label, CHART.labelLength);
    if (!Number.isFinite(point.value)) check.report(`${at}.value`, 'must be a number');
    return point;
  });
}

function checkSeries(check: Inspection, path: string, chart: JsonObject): void {
  const axis = asObject(chart.axis_config);
  const axisPath = `${path}.axis_config`;
  const categories = asList(axis.categories);
  for (const [index, [at]] of check.list(`${axisPath}.categories`, axis.categories, 1, CHART.points).entries()) {
    check.string(at, categories[index], CHART.labelLength);
  }
  check.unique(axisPath, 'category', categories);
  check.optionalString(`${axisPath}.x_label`, axis.x_label, CHART.titleLength);
  check.optionalString(`${axisPath}.y_label`, axis.y_label, CHART.titleLength);

  const names = check.list(`${path}.series`, chart.series, 1, CHART.series).map(([at, series]) => {
    check.string(`${at}.name`, series.name, CHART.labelLength);
    const labels = checkPoints(check, `${at}.data`, series.data, CHART.points).map((point) => point.label);
    if (labels.length !== categories.length || !categories.every((category) => labels.includes(category))) {
      check.report(`${at}.data`, 'must have exactly one point for each category');
    }
    return series.name;
  });
  check.unique(path, 'series name', names);
}

export function checkChart(check: Inspection, path: string, block: JsonObject): void {
  check.string(`${path}.title`, block.title, CHART.titleLength);
  const chart = asObject(block.chart);
  if (chart.type === 'line' || chart.type === 'area' || chart.type === 'bar') {
    checkSeries(check, `${path}.chart`, chart);
  } else if (chart.type === 'pie') checkPoints(check, `${path}.chart.segments`, chart.segments, CHART.series);
  else check.report(`${path}.chart.type`, 'must be line, area, bar or pie');
}

export function checkTable(check: Inspection, path: string, block: JsonObject): void {
  const before = check.characters;
  for (const [index, [rowPath]] of check.list(`${path}.rows`, block.rows, 1, TABLE.rows).entries()) {
    for (const [at, cell] of check.list(rowPath, asList(block.rows)[index], 1, TABLE.columns)) {
      if (cell.type === 'rich_text') checkRichText(check, at, cell);
      else check.characters += check.string(`${at}.text`, cell.text, Infinity);
    }
  }
  if (check.characters - before > TABLE.characters) check.report(path, `has over ${TABLE.characters} characters`);
}
