import type { Token } from './callers.ts';

/** A caller at a path. */
export interface Request {
  token: Token | null;
  /** The wildcard that is the caller's uid, or `*` for all of them. */
  own?: string;
}

/** Keeps each answer. Requests that differ only in a wildcard that is not among `wildcards` share one. */
export function byRequest<T>(wildcards: string[], answer: (request: Request) => T): (request: Request) => T {
  const answers = new Map<Token | null, Map<string | undefined, T>>();
  return ({ token, own: asked }) => {
    const own = wildcards.some((name) => name === asked || asked === '*') ? asked : undefined;
    const known = answers.get(token) ?? new Map<string | undefined, T>();
    if (!known.has(own)) answers.set(token, known.set(own, answer({ token, own })));
    return known.get(own) as T;
  };
}
