/** Hands one resource to its users one at a time, in the order that they asked. */
export class Mutex {
  private last: Promise<void> = Promise.resolve();

  /** Resolves, when it is the caller's turn, to the function that ends the turn. */
  take(): Promise<() => void> {
    const previous = this.last;
    return new Promise((grant) => {
      this.last = new Promise((end) => void previous.then(() => grant(end)));
    });
  }
}
