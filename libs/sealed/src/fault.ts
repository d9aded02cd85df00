/** Sealed files that are needed cannot be had. Nothing is ever answered from the rest as if it were all. */
export class SealedFault extends Error {
  override readonly name = 'SealedFault';

  constructor(
    message: string,
    readonly code: 'sealed-files-unavailable' | 'removed' = 'sealed-files-unavailable',
  ) {
    super(message);
  }
}
