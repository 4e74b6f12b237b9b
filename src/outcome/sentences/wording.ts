/** What a sentence needs besides its figures. */
export interface Wording {
  /** How a person calls this program where it runs. */
  readonly command: string;
  /** The contract's name, unless that stands just before. */
  readonly subject?: string;
}
