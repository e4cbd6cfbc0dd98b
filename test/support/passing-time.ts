import { MINUTE, SECOND } from '../../src/runtime/clock.js';
import { manifest } from './records.js';

/** A long wait in one jump, and then time to deliver what came due. */
export async function skip(rig, ms, deliverMs = 4 * SECOND) {
  await rig.pass(ms - deliverMs, ms);
  await rig.pass(deliverMs);
}

/** The bot is off for `ms`. `meanwhile` can add what the plant reported. */
export async function downFor(rig, ms, meanwhile = (_stoppedAt) => {}) {
  await rig.stop();
  meanwhile(Math.ceil(rig.now / MINUTE) * MINUTE);
  rig.clock.jump(ms);
  await rig.restart();
  await rig.pass(20 * SECOND);
}

/** Lets `stepMs` pass `times` over. At the end of each, the API gains the manifests that `publish` gives for that time. */
export async function run(rig, times, stepMs, publish) {
  for (let count = 0; count < times; count++) {
    const at = Math.floor(rig.now / MINUTE) * MINUTE + stepMs;
    rig.api.add([publish(at)].flat());
    await rig.pass(at - rig.now, stepMs);
    await rig.pass(4 * SECOND);
  }
}

/** A manifest every `stepMs` from `first` to `last`. */
export const every = (stepMs, first, last, contentAt) =>
  Array.from({ length: Math.floor((last - first) / stepMs) + 1 }, (_, index) =>
    manifest(first + index * stepMs, contentAt(first + index * stepMs)),
  );
