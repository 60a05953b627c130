import type { FirebaseApp } from 'firebase/app';
import { ReCaptchaEnterpriseProvider, ReCaptchaV3Provider, getToken, initializeAppCheck } from 'firebase/app-check';
import type { Config } from '../protocol/config.ts';
import { misconfigured } from '../protocol/errors.ts';
import { traceFailure } from '../protocol/trace.ts';

/** From now on, Auth sends the page's token. Gives a function that gets it for our own requests. */
export function startAppCheck(app: FirebaseApp, { siteKey, kind }: NonNullable<Config['appCheck']>) {
  if (!app.options.appId)
    throw misconfigured('App Check needs a web app. In the Firebase console, link one to this Hosting site.');
  const Provider = kind === 'recaptcha-v3' ? ReCaptchaV3Provider : ReCaptchaEnterpriseProvider;
  const appCheck = initializeAppCheck(app, { provider: new Provider(siteKey) });
  return () => getToken(appCheck).then(({ token }) => token, traceFailure('getting an App Check token'));
}
