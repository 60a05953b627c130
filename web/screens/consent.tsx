import { useState } from 'react';
import { type Props, usePage } from './context.tsx';
import { Button, Cancel, Title } from './parts.tsx';

export function Consent({ identity: { name, email }, device, scopes, keep }: Props<'consent'>) {
  const { flow, op, t } = usePage();
  const [isKeeping, setKeeping] = useState(false);
  const initial = /\p{L}/u.exec(name || email || '')?.[0].toUpperCase();
  return (
    <>
      <Title>{t(`${op}Question`)}</Title>
      {device && <p>{t('onDevice', { device })}</p>}
      <div className="account">
        <span className="avatar" aria-hidden="true">
          {initial ?? '#'}
        </span>
        <span>
          {name && <bdi>{name}</bdi>}
          {email && (
            <span className={name ? 'address' : undefined}>
              <bdi dir="ltr">{email}</bdi>
            </span>
          )}
          {!name && !email && t('yourAccount')}
        </span>
      </div>
      {scopes.length > 0 && (
        <div className="scopes">
          {t('scopes')}
          <ul>
            {scopes.map((scope) => (
              <li key={scope}>
                <bdi>{scope.replace('https://www.googleapis.com/auth/', '')}</bdi>
              </li>
            ))}
          </ul>
        </div>
      )}
      {keep && (
        <label className="keep">
          <input type="checkbox" checked={isKeeping} onChange={({ target }) => setKeeping(target.checked)} />
          <span>
            {t('keepSignedIn', { site: location.host })}{' '}
            {keep.replaces && t('keepReplaces', { email: keep.replaces.name ?? keep.replaces.uid })}
          </span>
        </label>
      )}
      <p className="note">{t('consentWarning')}</p>
      <Button kind="primary" onClick={() => flow.consent(isKeeping ? keep : undefined)}>
        {t('continue')}
      </Button>
      <Button onClick={flow.useOtherAccount}>{t('otherAccount')}</Button>
      <Cancel />
    </>
  );
}
