const KEY = 'graftwork-token';

// A sign-in link has the token in its fragment, which no server sees. It must not stay in the history either.
function takeTokenFromLink(): boolean {
  const token = /^#token=(\w+)$/.exec(location.hash)?.[1];
  if (token === undefined) return false;
  localStorage.setItem(KEY, token);
  history.replaceState(null, '', location.pathname);
  return true;
}

takeTokenFromLink();
addEventListener('hashchange', () => {
  if (takeTokenFromLink()) location.reload();
});

export function currentToken(): string | null {
  return localStorage.getItem(KEY);
}

/** Reloads, so that nothing of one agent's view stays for the next. */
export function switchToken(token?: string): void {
  if (token === undefined) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, token);
  location.reload();
}
