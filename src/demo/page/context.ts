import type { Act, Outcome } from './protocol.js';

/** What a renderer needs from the page around it. */
export interface Context {
  /** The name of a person or a channel; the ID itself when it is unknown. */
  nameOf(id: string): string;
  people(): { id: string; name: string }[];
  act(act: Act): Promise<Outcome>;
  openThread(ts: string): void;
}
