import { IANAZone } from 'luxon';
import cron from 'node-cron';
import { UserError } from '../runtime/errors.js';
import { parseDuration, readDuration, YEAR } from '../text/durations.js';

/** Turns a setting's text into its value, or throws advice on how to write it. A secret's parser never quotes it. */
export type ValueParser<T> = (text: string) => T;

export function matching(isValid: (text: string) => boolean, advice: string): ValueParser<string> {
  return (text) => {
    if (!isValid(text)) throw new UserError(advice);
    return text;
  };
}

export const anyText: ValueParser<string> = (text) => text;

export const duration: ValueParser<number> = (text) => parseDuration(text, 50 * YEAR);

export const durationOrOff: ValueParser<number | 'off'> = (text) => {
  if (text.toLowerCase() === 'off') return 'off';
  if (readDuration(text) === null) throw new UserError('must be a duration such as 12h or 1d, or off.');
  return duration(text);
};

export const webUrl = matching(
  (text) => /^https?:\/\//i.test(text) && URL.canParse(text),
  'must be a full URL that starts with https:// or http://.',
);

export const proxyUrl: ValueParser<string> = (text) => webUrl(text.includes('://') ? text : `http://${text}`);

export const databaseUrl = matching(
  (text) => !text.includes('://') || /^postgres(ql)?:\/\//.test(text),
  'must be the path of a SQLite file, or a postgres:// URL.',
);

export const timeZone = matching(IANAZone.isValidZone, 'must be an IANA zone name, such as America/Chicago.');

export const cronExpression = matching(
  cron.validate,
  'must be a cron expression of five fields, or six with seconds first, such as "* * * * *".',
);

export const dottedPath = matching(
  (text) => /^[^.[\]]+(\.[^.[\]]+)*$/.test(text),
  'must be a dotted path within a manifest, such as asset_instance.external_id or assets.0.id.',
);

export const channel = matching(
  (text) => /^([CGD][A-Z0-9]+|#[^\s#,]+)$/.test(text),
  'must be a channel ID such as C0123ABCD, or a #name.',
);

export const channelOrHome: ValueParser<string> = (text) => (text.toLowerCase() === 'home' ? 'home' : channel(text));

export const userOrGroup = matching(
  (text) => /^[UWS][A-Z0-9]+$/.test(text),
  'must list member IDs (U0123ABCD) or user group IDs (S0123ABCD), not names.',
);

export function token(prefix: string, where: string): ValueParser<string> {
  return matching((text) => text.startsWith(prefix) && /^\S+$/.test(text), `must start with ${prefix}. ${where}`);
}

export function oneOf(choices: string[]): ValueParser<string> {
  const check = matching((text) => choices.includes(text), `must be one of ${choices.join(', ')}.`);
  return (text) => check(text.toLowerCase());
}

export function wholeNumber(least: number, most: number): ValueParser<number> {
  const check = matching(
    (text) => /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most,
    `must be a whole number from ${least} to ${most}.`,
  );
  return (text) => Number(check(text));
}

export const onOrOff: ValueParser<boolean> = (text) =>
  ['true', 'on', 'yes', '1'].includes(oneOf(['true', 'false', 'on', 'off', 'yes', 'no', '1', '0'])(text));

export function listOf(item: ValueParser<string>): ValueParser<string[]> {
  return (text) => {
    const items = text.split(/[\s,;]+/).filter(Boolean);
    if (items.length === 0) throw new UserError('lists nothing. Fill it in, or leave it empty.');
    return [...new Set(items)].map(item);
  };
}
