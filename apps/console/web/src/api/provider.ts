import type { UserManager } from 'oidc-client-ts';
import { request } from './client';
import {
  adoptProvidersToken,
  currentToken,
  forgetSigningOut,
  forgetToken,
  hasSignedOut,
  signOtherTabsOut,
} from './token';
import type { Answer } from './types';

const HOME = import.meta.env.BASE_URL;
const RETURN_PATH = `${HOME}signed-in`;

let manager: UserManager | undefined;
let hasUser = false;

export const hasProvider = (): boolean => manager !== undefined;

/** Finds out whether people sign in by OIDC, and takes up a sign-in that is under way or done. */
export async function resumeSignIn(): Promise<void> {
  const isReturning = location.pathname === RETURN_PATH;
  if (currentToken() && !isReturning) return;
  const { oidc } = (await (await request('/v1/sign-in')).json()) as Answer<'/v1/sign-in'>;
  if (!oidc) return;
  const { UserManager, WebStorageStateStore } = await import('oidc-client-ts');
  manager = new UserManager({
    authority: oidc.issuer,
    client_id: oidc.clientId,
    scope: oidc.scope,
    extraQueryParams: { audience: oidc.audience },
    redirect_uri: location.origin + RETURN_PATH,
    post_logout_redirect_uri: location.origin + HOME,
    stateStore: new WebStorageStateStore({ store: sessionStorage }),
    automaticSilentRenew: false,
  });
  manager.events.addUserLoaded((user) => adoptProvidersToken(user.access_token));

  // A renewal that was under way at the time has stored its user again.
  if (hasSignedOut()) await manager.removeUser();

  const answer = location.href;
  if (isReturning) history.replaceState(null, '', HOME);
  const user = isReturning ? await manager.signinRedirectCallback(answer) : await manager.getUser();
  if (!user) return;
  forgetSigningOut();
  if (typeof user.state === 'string' && user.state.startsWith(HOME))
    history.replaceState(null, '', user.state);
  hasUser = true;
  adoptProvidersToken(user.access_token);
  // Without a refresh token it would take a hidden frame, which the Content-Security-Policy forbids.
  if (!user.refresh_token) return;
  if (user.expired) await manager.signinSilent();
  manager.startSilentRenew();
}

/** By the authorisation code flow with PKCE. The browser comes back to the page that it is on. */
export async function signInAtProvider(): Promise<void> {
  await manager?.signinRedirect({ state: location.pathname + location.search });
}

export async function signOut(): Promise<void> {
  const idToken = hasUser ? (await manager?.getUser())?.id_token : undefined;
  signOtherTabsOut();
  forgetToken();
  const goHome = (): void => location.assign(HOME);
  // Not every provider can end its own session.
  if (hasUser) await manager?.signoutRedirect({ id_token_hint: idToken }).catch(goHome);
  else goHome();
}
