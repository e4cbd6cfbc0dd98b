import { type DestinationStream, destination, type Logger, pino } from 'pino';

export type { Logger };
export type Scrub = (text: string) => string;

const TOKEN_SHAPES = /\b(?:xox[a-z]|xapp)-[\w-]+|\beyJ[\w-]+\.[\w-]+\.[\w-]+|(?<=Bearer )[\w.~+/=-]+/g;
const SHORTEST_SECRET = 4;

/** Hides the configured secrets, and anything shaped like a token, in text bound for a log or a message. */
export function scrubber(secrets: (string | undefined)[]): Scrub {
  const spellings = secrets
    .filter((secret): secret is string => secret !== undefined && secret.length >= SHORTEST_SECRET)
    .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)]);
  return (text) =>
    spellings.reduce((rest, secret) => rest.replaceAll(secret, '[hidden]'), text).replace(TOKEN_SHAPES, '[hidden]');
}

/** JSON lines on standard error, which leaves standard output to a command's answer. */
export function createLogger(level: string, scrub: Scrub, sink?: DestinationStream): Logger {
  const standardError = (): DestinationStream =>
    // A full disk under the log file must not take the alerting down with it.
    destination({ fd: 2, sync: true }).on('error', () => {});
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      hooks: { streamWrite: scrub },
    },
    sink ?? standardError(),
  );
}
