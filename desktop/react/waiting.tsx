import { Suspense, lazy, useId, useRef, useState } from 'react';
import type { DesktopAuthError } from '../../protocol/errors.ts';
import { traceFailure } from '../../protocol/trace.ts';
import type { Waiting } from '../client/types.ts';
import { copyField } from '../ui/copy.ts';
import { onSingleClick } from './click.ts';
import type { SignInTexts } from './texts.ts';

const QrCode = lazy(() => import('./qr-code.tsx'));

/** Every way forward while the app waits: the browser again, the link, a phone, and the code. */
export function OtherWays({ state, needsCode, texts }: { state: Waiting; needsCode: boolean; texts: SignInTexts }) {
  const [phone, setPhone] = useState(false);
  return (
    <>
      {phone && state.phoneLink && !needsCode && (
        <Suspense>
          <QrCode text={state.phoneLink} label={texts.qrCode} />
          <p>{texts.scan}</p>
        </Suspense>
      )}
      {(needsCode || phone) && <CodeField submitCode={state.submitCode} texts={texts} />}
      {!phone && (
        <button
          type="button"
          onClick={onSingleClick(() => state.openBrowser().catch(traceFailure('opening the browser')))}
        >
          {texts.openBrowser}
        </button>
      )}
      {!needsCode && <LinkField link={state.link} texts={texts} />}
      {!needsCode && !phone && state.phoneLink && (
        <button type="button" onClick={({ detail }) => setPhone(detail < 2)}>
          {texts.usePhone}
        </button>
      )}
    </>
  );
}

function LinkField({ link, texts }: { link: string; texts: SignInTexts }) {
  const field = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState(false);
  const copy = () => field.current && copyField(field.current).then(setCopied);
  return (
    <div className="desktop-auth-row">
      <input
        ref={field}
        dir="ltr"
        readOnly
        aria-label={texts.link}
        value={link}
        onFocus={({ target }) => target.select()}
      />
      <button type="button" onClick={copy}>
        <span aria-live="polite">{copied ? texts.copied : texts.copyLink}</span>
      </button>
    </div>
  );
}

function CodeField({ submitCode, texts }: { submitCode: Waiting['submitCode']; texts: SignInTexts }) {
  const id = useId();
  const [code, setCode] = useState('');
  const [result, setResult] = useState<'checking' | DesktopAuthError>();
  const error = result === 'checking' ? undefined : result;
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        setResult('checking');
        submitCode(code).catch(setResult);
      }}
    >
      <label htmlFor={id}>{texts.code}</label>
      <div className="desktop-auth-row">
        <input
          id={id}
          className="desktop-auth-code"
          dir="ltr"
          autoFocus
          autoComplete="off"
          spellCheck={false}
          placeholder="XXXX-XXXX-XXXX-XXXX-XXXX"
          value={code}
          onChange={({ target }) => setCode(target.value)}
          aria-invalid={Boolean(error)}
          aria-describedby={error && `${id}-error`}
        />
        <button type="submit">{result === 'checking' ? texts.checkingCode : texts.submitCode}</button>
      </div>
      {error && (
        <p id={`${id}-error`} role="alert">
          {texts.error(error)}
        </p>
      )}
    </form>
  );
}
