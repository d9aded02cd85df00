import { useSyncExternalStore } from 'react';

const KEY = 'fairtape-theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const listeners = new Set<() => void>();

const theme = (): string => localStorage.getItem(KEY) ?? (system.matches ? 'dark' : 'light');

function apply(): void {
  document.documentElement.dataset.theme = theme();
  for (const listener of listeners) listener();
}

apply();
system.addEventListener('change', apply);

export function switchTheme(): void {
  localStorage.setItem(KEY, theme() === 'dark' ? 'light' : 'dark');
  apply();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** What was applied: if `system.matches` is read between a change and its event, Chromium drops the event. */
const applied = (): string | undefined => document.documentElement.dataset.theme;

export const useTheme = (): string | undefined => useSyncExternalStore(subscribe, applied);
