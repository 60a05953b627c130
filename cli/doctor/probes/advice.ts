import { consoleSteps, idOr } from '../../console-steps.ts';

/** The steps that `init` prints, and how a change reaches this site. */
export const adviceFor = (signInUrl: string, emulated: boolean, projectId?: string) => ({
  ...consoleSteps(idOr('PROJECT_ID', projectId), new URL(signInUrl).hostname),
  deploy: (part: string) =>
    emulated
      ? 'Fix any failure in the files, run npx --no firebase-desktop-auth sync, and restart the emulators.'
      : `Fix any failure in the files, then run: firebase deploy --only ${part}`,
  readLog: emulated
    ? 'Read why it fails in the emulators’ output.'
    : 'Read why it fails: firebase functions:log --only desktopAuth. If that is empty, check the project’s billing.',
});
export type Advice = ReturnType<typeof adviceFor>;
