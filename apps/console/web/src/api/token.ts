const KEY = 'fairtape-token';
const SIGNED_OUT = 'fairtape-signed-out';
const WAIT_FOR_TABS_MILLIS = 250;

/** A sign-in link has the token in its fragment, which no server or proxy sees. It is taken out of the address. */
function takeFromAddress(): boolean {
  const linked = new URLSearchParams(location.hash.slice(1)).get('token');
  if (!linked) return false;
  sessionStorage.setItem(KEY, linked);
  history.replaceState(null, '', location.pathname + location.search);
  return true;
}

takeFromAddress();
addEventListener('hashchange', () => {
  if (takeFromAddress()) location.reload();
});

/** Kept for this tab. Another caller's loads the page again, so nothing of one caller is left for the next. */
let token = sessionStorage.getItem(KEY);
let isFromProvider = false;

export const currentToken = (): string | null => token;

/** An identity provider's token is stored, and renewed, by its library. */
export function adoptProvidersToken(accessToken: string): void {
  sessionStorage.removeItem(KEY);
  [token, isFromProvider] = [accessToken, true];
}

export function signIn(newToken: string): void {
  sessionStorage.setItem(KEY, newToken);
  location.reload();
}

/** Without a token, it means "through the identity provider", whose tokens each tab gets for itself. */
interface Offer {
  token?: string;
  usedAt: number;
}
type Message = { type: 'ask' } | ({ type: 'offer' } & Offer) | { type: 'signed-out'; token?: string };

const tabs = new BroadcastChannel('fairtape-sign-in');
const tell = (message: Message): void => tabs.postMessage(message);
const shared = (): string | undefined => (isFromProvider ? undefined : (token ?? undefined));

let usedAt = Date.now();
for (const use of ['pointerdown', 'keydown']) addEventListener(use, () => (usedAt = Date.now()));

export function forgetToken(): void {
  for (const key of Object.keys(sessionStorage)) sessionStorage.removeItem(key);
  sessionStorage.setItem(SIGNED_OUT, 'true');
}

export const hasSignedOut = (): boolean => sessionStorage.getItem(SIGNED_OUT) !== null;
export const forgetSigningOut = (): void => sessionStorage.removeItem(SIGNED_OUT);

/** The other tabs of the same sign-in go too. */
export const signOtherTabsOut = (): void => tell({ type: 'signed-out', token: shared() });

tabs.addEventListener('message', ({ data }: MessageEvent<Message>) => {
  if (!token) return;
  if (data.type === 'ask') tell({ type: 'offer', token: shared(), usedAt });
  if (data.type === 'signed-out' && data.token === shared()) {
    forgetToken();
    location.assign(import.meta.env.BASE_URL);
  }
});

/** A new tab goes on as the tab that was used last. No token is ever put into lasting storage for that. */
export function askOtherTabs(onOffer: (token: string | undefined) => void): void {
  if (hasSignedOut()) return;
  const offers: Offer[] = [];
  tabs.addEventListener('message', ({ data }: MessageEvent<Message>) => {
    if (data.type !== 'offer' || offers.push(data) > 1) return;
    setTimeout(
      () => onOffer(offers.sort((one, other) => other.usedAt - one.usedAt)[0]?.token),
      WAIT_FOR_TABS_MILLIS,
    );
  });
  tell({ type: 'ask' });
}
