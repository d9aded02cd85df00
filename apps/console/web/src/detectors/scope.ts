import { figure, words } from '../ui/text';

/** With neither, it is the whole venue. */
export interface Scope {
  product?: string;
  group?: string;
}

export const scopeText = ({ product, group }: Scope): string =>
  product ?? (group ? `the group ${group}` : 'the whole venue');

export const settingText = (value: number | boolean | undefined): string =>
  typeof value === 'boolean' ? (value ? 'On' : 'Off') : figure(value);

export const changesText = (values: Record<string, number | boolean>): string =>
  Object.entries(values)
    .map(([name, value]) => `${words(name).toLowerCase()} ${settingText(value)}`)
    .join(', ');
