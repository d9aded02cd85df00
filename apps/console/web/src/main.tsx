import '@fontsource-variable/inter/wght.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { present } from '#lib/values';
import { cache } from './api/client';
import { resumeSignIn, signInAtProvider } from './api/provider';
import { askOtherTabs, currentToken, signIn } from './api/token';
import { App } from './shell/app';
import './styles/base.css';
import './styles/controls.css';
import './styles/layout.css';
import './styles/data.css';
import './styles/figures.css';
import './styles/investigate.css';

const failure = await resumeSignIn().then(
  () => undefined,
  (error: unknown) => error as Error,
);
if (!currentToken() && !failure) askOtherTabs((token) => (token ? signIn(token) : void signInAtProvider()));

createRoot(present(document.getElementById('root'), 'the root element')).render(
  <QueryClientProvider client={cache}>
    <App failure={failure} />
  </QueryClientProvider>,
);
