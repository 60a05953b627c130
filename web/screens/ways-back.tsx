import { useState } from 'react';
import { formatCode } from '../../protocol/code.ts';
import { traceFailure } from '../../protocol/trace.ts';
import { type Props, usePage } from './context.tsx';
import { Button, Title } from './parts.tsx';

export function WaysBack({ loopback, deepLink, code }: Props<'return'>) {
  const { t } = usePage();
  const [copied, setCopied] = useState(false);
  const copy = (text: string) =>
    navigator.clipboard.writeText(text).then(() => setCopied(true), traceFailure('copying the code'));
  const best = deepLink ?? loopback;
  return (
    <>
      <Title>{t('finishTitle')}</Title>
      {best && (
        <a className="button primary" href={best}>
          <span>{t(deepLink ? 'openApp' : 'continueToApp')}</span>
        </a>
      )}
      <p>{t(code ? 'enterCode' : 'noAnswer')}</p>
      {code && (
        <>
          <code className="code" dir="ltr" translate="no">
            {formatCode(code)}
          </code>
          <p className="warning">
            <strong>{t('codeWarning')}</strong> {t('codeReason')}
          </p>
          <Button onClick={() => copy(formatCode(code))}>
            <span aria-live="polite">{t(copied ? 'copied' : 'copyCode')}</span>
          </Button>
        </>
      )}
      {deepLink && loopback && (
        <a className="button quiet" href={loopback}>
          {t('reachAgain')}
        </a>
      )}
    </>
  );
}
