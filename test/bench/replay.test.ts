import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readRecording, recordingOf } from '../../bench/replay/recording.js';
import { replay } from '../../bench/replay/replay.js';
import { transcriptOf } from '../../bench/replay/transcript.js';
import { loadBuild } from '../../bench/support/release.js';
import { HOUR, MINUTE, SECOND } from '../../src/runtime/clock.js';
import { POSTGRES_URL, scratchFolder } from '../support/databases.js';
import { alert, calculation, manifest } from '../support/records.js';

const FIRST = Date.UTC(2014, 0, 6, 8);
const evaluation = (at, isInAlarm) =>
  manifest(at, { calculations: [calculation('Flow')], alerts: isInAlarm ? [alert('Flow')] : [] });

/** An evaluation every 10 minutes from 8:00 to 9:10, with an alert from 8:20 on. */
const MANIFESTS = Array.from({ length: 8 }, (_, index) => evaluation(FIRST + index * 10 * MINUTE, index >= 2));

const play = async (manifests, options?) => replay(await loadBuild('checkout'), recordingOf(manifests), options);

// The replay always runs on SQLite, so the run on PostgreSQL would only repeat it.
describe.skipIf(POSTGRES_URL)('a replay', () => {
  it('tells an alert at its own time, and acknowledges it before it is paged', async () => {
    const { entries, counts, problems } = await play(MANIFESTS.toReversed(), { priority: 'high' });
    expect(counts).toEqual({
      cards: 1,
      interruptions: 1,
      acknowledgements: 1,
      wastedClicks: 0,
      incidents: 0,
      ringing: 0,
    });
    expect(transcriptOf(entries).join('\n')).toMatch(
      /2014-01-06 08:20:0\d {2}Interruption 1: message 1, a card in the channel\n.*look for a leak.*Clicked: "Acknowledge/s,
    );
    expect(problems).toEqual([]);
  });

  it("counts a case's card once, and its later news as a short post", async () => {
    const worse = manifest(FIRST + 80 * MINUTE, {
      calculations: [calculation('Flow'), calculation('Seal')],
      alerts: [alert('Flow'), alert('Seal')],
    });
    const { entries, counts } = await play([...MANIFESTS, worse]);
    expect(counts).toMatchObject({ cards: 1, interruptions: 2, acknowledgements: 2 });
    expect(transcriptOf(entries).join('\n')).toMatch(/Interruption 2: message \d, a short post in the channel\n.*Seal/);
  });

  it('leaves a page ringing when nobody answers, without waiting for the next result', async () => {
    const manifests = [evaluation(FIRST, true), evaluation(FIRST + 6 * HOUR, true)];
    const { entries, counts } = await play(manifests, { priority: 'high', unanswered: true });
    expect(counts).toMatchObject({ cards: 1, acknowledgements: 0, incidents: 2, ringing: 1 });
    const [alarm, silence] = entries.filter(({ kind, status }) => kind === 'incident' && status === 'triggered');
    expect(alarm.at).toBeLessThan(FIRST + 20 * MINUTE);
    // The machine is of high priority, so its six hours of silence are paged too, until it reports again.
    expect([alarm.summary, silence.summary]).toEqual([expect.stringMatching(/Flow/), expect.stringMatching(/silent/)]);
  });
});

describe('a recording', () => {
  const fileWith = (text) => {
    const path = join(scratchFolder(), 'saved.jsonl');
    writeFileSync(path, text);
    return path;
  };

  it('brings each manifest with the next sync, and counts those that have no time', async () => {
    const manifests = ['2014-01-06T08:01:00Z', FIRST + SECOND, FIRST, 'soon'].map((at) => manifest(at));
    const { arrivals, untimed } = await readRecording(fileWith(manifests.map((one) => JSON.stringify(one)).join('\n')));
    expect(arrivals).toEqual([
      { at: FIRST, manifests: [manifests[2]] },
      { at: FIRST + MINUTE, manifests: manifests.slice(0, 2) },
    ]);
    expect(untimed).toBe(1);
  });

  it.each([
    ['[]', /has no manifests/],
    [JSON.stringify([manifest('soon')]), /no manifest in it has a timestamp_evaluation_end/],
    ['time,value', /Cannot replay .*JSON/],
  ])('is refused if it is %s', async (text, problem) => {
    await expect(readRecording(fileWith(text))).rejects.toThrow(problem);
  });

  it('is refused if there is no such file', async () => {
    await expect(readRecording(join(scratchFolder(), 'absent.json'))).rejects.toThrow(/Cannot replay .*absent\.json/);
  });
});
