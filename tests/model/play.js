// Plays steps on a new installation, and checks the promises after each.
import { Installation } from './installation.js';
import * as fc from 'fast-check';
import { checkPromises, newModel } from './promises.js';
import { restart, setOnline } from './steps.js';

/** A step as a command of fast-check. */
export const checked = (step) => ({
  ...step,
  async run(model, real) {
    const before = structuredClone(model);
    real.played.push(String(step));
    await step.run(model, real);
    await checkPromises(model, real, before);
  },
});

/** Each sequence ends with these, which bring out what is owed to the server and what is in the file. */
const ENDING = [setOnline(true), restart(0, 1)].map(checked);

/** Gives the steps that were played, as some may not apply. The first process always watches its device. */
export async function play(backend, commands, { bothWatch = true } = {}) {
  const watching = [true, bothWatch];
  const real = new Installation(backend, watching);
  try {
    await real.restart([0, 1]);
    await fc.asyncModelRun(() => ({ model: newModel(watching), real }), [...commands, ...ENDING]);
    return real.played;
  } catch (cause) {
    const values = cause.showDiff
      ? ` Found ${JSON.stringify(cause.actual)}, not ${JSON.stringify(cause.expected)}.`
      : '';
    throw new Error(`After ${real.played.join(', ')}${bothWatch ? '' : ' (one watches)'}: ${cause.message}${values}`, {
      cause,
    });
  } finally {
    await real.remove();
  }
}
