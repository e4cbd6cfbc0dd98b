import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { errorCode, errorText, UserError } from '../runtime/errors.js';
import { decodeText } from '../text/decode.js';

export type Environment = Record<string, string | undefined>;

function readEnvFile(path: string): Environment {
  try {
    // Node would read a file with CR line ends as one line, and a channel's #name as a comment.
    const text = decodeText(readFileSync(path))
      .replace(/\r\n?/g, '\n')
      .replace(/^(AOS_(?:ALLOWED_)?CHANNELS?=)((?:[^\s"',]+, *)*[^\s"',]+)/gm, '$1"$2"');
    return parseEnv(text) as Environment;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return {};
    throw new UserError(`Cannot read ${path}: ${errorText(error)}`);
  }
}

/** The process's variables over those of `.env` in the working folder. */
export function readEnvironment(): Environment {
  const set = Object.entries(process.env).filter(([, value]) => value?.trim());
  return { ...readEnvFile('.env'), ...Object.fromEntries(set) };
}
