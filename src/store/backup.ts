import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { UserError } from '../runtime/errors.js';
import { explainStoreError } from './errors.js';

/** The problems that SQLite finds in a file's structure; none if the file is sound. */
export function checkSqliteFile(path: string): string[] {
  const file = new Sqlite(path, { readonly: true });
  try {
    return (file.pragma('quick_check(5)') as { quick_check: string }[])
      .map((row) => row.quick_check)
      .filter((line) => line !== 'ok');
  } finally {
    file.close();
  }
}

/**
 * Writes one consistent snapshot without blocking a running bot. `target` appears only once it is complete and checked.
 */
export function backUpSqlite(path: string, target: string): void {
  if (existsSync(target)) throw new UserError(`${target} already exists. Choose a new name, or remove it first.`);
  const partial = `${target}.partial`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    rmSync(partial, { force: true });
    const file = new Sqlite(path, { readonly: true });
    try {
      file.prepare('vacuum into ?').run(partial);
    } finally {
      file.close();
    }
    const [problem] = checkSqliteFile(partial);
    if (problem) throw new Error(`The copy is damaged: ${problem}`);
    const handle = openSync(partial, 'r+');
    fsyncSync(handle);
    closeSync(handle);
    renameSync(partial, target);
  } catch (error) {
    if (existsSync(partial)) rmSync(partial);
    throw new UserError(`The backup to ${target} failed. ${explainStoreError(error)}`);
  }
}
