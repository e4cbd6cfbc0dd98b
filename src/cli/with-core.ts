import { type Core, openCore } from '../app/core.js';
import type { Inquiry } from '../insight/node-state.js';
import { readEnvironment } from '../settings/environment.js';
import type { Service } from '../settings/reader.js';
import { readSettings, type Settings } from '../settings/settings.js';
import { requireDatabase } from '../store/open.js';

export function settingsFor(...services: Service[]): Settings {
  return readSettings(readEnvironment(), services);
}

export async function withCore<T>(settings: Settings, work: (core: Core) => Promise<T>): Promise<T> {
  const core = await openCore(settings);
  try {
    return await work(core);
  } finally {
    await core.db.destroy();
  }
}

/** For a command that reads a database which must exist, and needs no credentials. */
export function withInquiry<T>(work: (inquiry: Inquiry) => Promise<T>): Promise<T> {
  const settings = settingsFor();
  requireDatabase(settings.databaseUrl);
  return withCore(settings, ({ db, clock }) => work({ db, settings, now: clock.now(), zone: settings.zone }));
}
