import type { Disk } from "../host/disk.ts";
import { type Absent, NOT_GRANTED, type Question, toAbsent } from "../host/facts.ts";
import { keep, type Store } from "./store.ts";
import type { Request } from "../base/task.ts";

/**
 * The request for one fact: from the store if it is there, else from the disk if that is allowed.
 */
export class Ask<T> implements Request<T | Absent> {
  declare private readonly question: Question<T>;
  declare private readonly path: string;
  declare private readonly disk: Disk;
  declare private readonly store: Store | undefined;

  constructor(question: Question<T>, path: string, disk: Disk, store: Store | undefined) {
    this.question = question;
    this.path = path;
    this.disk = disk;
    this.store = store;
  }

  sync(): T | Absent {
    const { question, path, disk } = this;
    const table = this.store?.facts(question.name);
    let answer = table?.get(path) as T | Absent | undefined;
    if (answer !== undefined && !(answer instanceof Promise)) return answer;
    // Never stored, since a later lookup may be allowed to prompt.
    if (!disk.mayRead(path)) return NOT_GRANTED;
    try {
      answer = question.sync(disk, path);
    } catch (error) {
      answer = toAbsent(error);
    }
    table?.set(path, answer);
    return answer;
  }

  async(): T | Absent | Promise<T | Absent> {
    const { question, path, disk } = this;
    const table = this.store?.facts(question.name);
    const known = table?.get(path) as T | Absent | Promise<T | Absent> | undefined;
    if (known !== undefined) return known;
    if (!disk.mayRead(path)) return NOT_GRANTED;
    const answer = question.async(disk, path);
    return table ? keep(table, path, answer) : answer;
  }
}
