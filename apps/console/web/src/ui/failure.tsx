import { type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import { Sentence } from './time';
import { asSentence, fieldAtFault, inPageWords, leafOf, otherField } from './wording';

/** A control is found by its `name`: the field's whole path in the API, or the end of it. */
function controlFor(path: string | undefined, near: Element | null): HTMLInputElement | undefined {
  if (path === undefined) return undefined;
  const controls = [...(near?.closest('form, main')?.querySelectorAll<HTMLInputElement>('[name]') ?? [])];
  return (
    controls.find(({ name }) => path === name || path.endsWith(`.${name}`)) ??
    controls.find(({ name }) => name === leafOf(path))
  );
}

/** The one way to show an error. It calls a field by its label, and marks it. */
export function Failure({ error, children }: { error: Error | null | undefined; children?: ReactNode }) {
  const shown = useRef<HTMLParagraphElement>(null);
  const [labels, setLabels] = useState(new Map<string | undefined, string | undefined>());
  const message = error?.message ?? '';
  useLayoutEffect(() => {
    const control = controlFor(fieldAtFault(message), shown.current);
    const labelOf = (path?: string) =>
      controlFor(path, shown.current)?.closest('.field')?.querySelector('span')?.textContent;
    setLabels(new Map([fieldAtFault(message), otherField(message)].map((path) => [path, labelOf(path)])));
    control?.setAttribute('aria-invalid', 'true');
    return () => control?.removeAttribute('aria-invalid');
  }, [message]);
  return (
    error && (
      <p ref={shown} role="alert" className="callout bad">
        <Sentence text={asSentence(inPageWords(message, (path) => labels.get(path)))} /> {children}
      </p>
    )
  );
}
