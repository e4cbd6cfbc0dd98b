import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startWithCard } from '../../support/pump-and-fan.js';
import { startRig, textOf } from '../../support/rig.js';

const guide = readFileSync('docs/guides/a-card-arrived.md', 'utf8');

/** The rows of the guide's two tables, without their headers or formatting. */
const [symbolRows, choiceRows] = guide.match(/(^\|.*\n)+/gm).map((table) =>
  table
    .trim()
    .split('\n')
    .slice(2)
    .map((row) => row.replace(/[*`]/g, '').slice(2, -2).split(' | ')),
);

it("opens with the choices and symbols of the operators' guide", async () => {
  const lines = textOf(await (await startRig()).ask('help')).split('\n');
  expect(lines.slice(2, 6)).toEqual(
    choiceRows.map(([when, button, command, result]) => `• ${when}: ${button}, or ${command}. ${result}.`),
  );
  const symbols = symbolRows.flatMap((row) => [row.slice(0, 2).join(' '), row.slice(2).join(' ')]);
  expect(lines.slice(lines.indexOf('Symbols') + 1, lines.indexOf('Every command')).sort()).toEqual(symbols.sort());
});

it.each(['help commands', 'help ack', 'help with shelves'])('says how to use each command for "%s"', async (text) => {
  const rig = await startRig();
  expect(textOf(await rig.ask('help'))).not.toContain('Good to know');
  expect(textOf(await rig.ask(text))).toMatch(/\/aos log \[name\] \[period\] Who did what.*Good to know/s);
});

it.each([
  ['Acknowledge', 'Acknowledged by'],
  ['Shelve', 'Shelved'],
  ['Check back later', 'Jun 13'],
  ['Close', 'sensor removed'],
])('gives a command for %s that works as it is written', async (choice, shown) => {
  const { rig } = await startWithCard();
  const [, , command] = choiceRows.find(([, button]) => button === choice);
  await rig.ask(command.replace('/aos ', ''));
  await rig.pass(5000);
  expect(textOf(rig.cards()[0])).toContain(shown);
});
