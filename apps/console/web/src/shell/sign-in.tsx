import { useMutation } from '@tanstack/react-query';
import { hasProvider, signInAtProvider } from '../api/provider';
import { signIn } from '../api/token';
import { Field, textOf } from '../ui/form';
import mark from './mark.svg';

export function SignIn({ refusal }: { refusal?: string }) {
  const redirect = useMutation({ mutationFn: signInAtProvider });
  return (
    <main className="doorway">
      <form
        className="panel padded stack"
        onSubmit={(event) => {
          event.preventDefault();
          signIn(textOf(new FormData(event.currentTarget), 'token').trim());
        }}
      >
        <h1 className="brand">
          <img src={mark} alt="" /> Fairtape
        </h1>
        {refusal && (
          <p role="alert" className="callout bad">
            {refusal}
          </p>
        )}
        {hasProvider() && (
          <button type="button" className="primary" autoFocus onClick={() => redirect.mutate()}>
            Sign in with your organisation
          </button>
        )}
        {redirect.isError && (
          <p role="alert" className="callout bad">
            The identity provider cannot be reached.
          </p>
        )}
        <Field label="Token">
          <input name="token" type="password" autoComplete="off" required autoFocus={!hasProvider()} />
        </Field>
        <button className={hasProvider() ? undefined : 'primary'}>Sign in</button>
        <p className="quiet">
          The first token is made on the server, with{' '}
          <code>fairtape token create --role operator --name NAME</code>. Yours is kept until you sign out or
          close the console's last tab.
        </p>
      </form>
    </main>
  );
}
