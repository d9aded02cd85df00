const folded = (name: string): string => name.trim().toLowerCase();

/** The known name that a text stands for, whatever its case and the spaces around it. */
export function nameMeant(text: string, known: readonly string[]): string | undefined {
  if (known.includes(text)) return text;
  if (known.includes(text.trim())) return text.trim();
  const alike = known.filter((name) => folded(name) === folded(text));
  return alike.length === 1 ? alike[0] : undefined;
}

const pairsIn = (name: string): string[] =>
  Array.from(` ${name}`, (_, place) => ` ${name} `.slice(place, place + 2));

/** Names that hold the text, and then those that share half of its pairs of letters, as a slip of the hand does. */
export function namesLike(text: string, known: readonly string[], most: number): string[] {
  const wanted = folded(text);
  const pairs = new Set(pairsIn(wanted));
  const likeness = (name: string): number => {
    if (name.includes(wanted)) return name.startsWith(wanted) ? 3 : 2;
    const own = pairsIn(name);
    return (2 * own.filter((pair) => pairs.has(pair)).length) / (own.length + pairs.size);
  };
  return known
    .map((name) => ({ name, likeness: likeness(folded(name)) }))
    .filter((one) => one.likeness >= 0.5)
    .sort((one, other) => other.likeness - one.likeness)
    .slice(0, most)
    .map(({ name }) => name);
}
