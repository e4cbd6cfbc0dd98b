import { readFile, stat } from 'node:fs/promises';
import { errorText, fileProblem, UserError } from '../runtime/errors.js';
import { decodeText } from '../text/decode.js';
import { unwrapManifests } from './envelope.js';
import { isObject, parseJson } from './json.js';
import { MOST_FILE_BYTES } from './limits.js';
import { type ManifestOptions, readManifestList } from './manifests.js';
import { readPagination } from './pagination.js';
import type { Results } from './results.js';

function isJson(text: string): boolean {
  try {
    parseJson(text);
    return true;
  } catch {
    return false;
  }
}

/** One JSON document, or JSON Lines in which each line is a manifest or a whole response. */
function manifestsIn(text: string): { manifests: unknown[]; missing?: string } {
  const lines = text.split(/\r\n?|\n/);
  const [first, second] = lines.filter((line) => line.trim() !== '');
  if (first === undefined || second === undefined || !isJson(first)) {
    const body = parseJson(text);
    const manifests = unwrapManifests(body);
    const count = manifests.length;
    return {
      manifests,
      missing: readPagination({ body, headers: {}, status: 200, count, received: count, pages: 1 }).missing,
    };
  }
  const manifests = lines.flatMap((line, index) => {
    try {
      const value = line.trim() === '' ? [] : parseJson(line.replace(/^\uFEFF/, ''));
      return isObject(value) || Array.isArray(value) ? unwrapManifests(value) : [value];
    } catch (error) {
      throw new UserError(`on line ${index + 1}, ${errorText(error)}`);
    }
  });
  return { manifests };
}

/** The raw manifests in a file, not yet read into evaluations. */
export async function loadManifests(path: string): Promise<{ manifests: unknown[]; missing?: string }> {
  if ((await stat(path)).size > MOST_FILE_BYTES) {
    throw new UserError(`it is over ${MOST_FILE_BYTES / 2 ** 20} MB. Split it into smaller files.`);
  }
  return manifestsIn(decodeText(await readFile(path)));
}

/** Reads a file for import. If the file holds only part of a reply, `missing` says how that is known. */
export async function readSavedFile(path: string, options: ManifestOptions): Promise<Results & { missing?: string }> {
  try {
    const { manifests, missing } = await loadManifests(path);
    return { ...readManifestList(manifests, options), missing };
  } catch (error) {
    throw new UserError(`Cannot import ${path}: ${fileProblem(error)}`);
  }
}
