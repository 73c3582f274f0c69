// The files of our own firmware, kept in memory. pico_firmware/port/disk.h is the other end.

import { posix } from "node:path";

const JOBS = "stat read write create mkdir list remove rename chdir fullPath room free".split(" ");
const [ENOENT, EEXIST, ENOTDIR, EISDIR, EINVAL, ENOSPC, ENOTEMPTY] = [2, 17, 20, 21, 22, 28, 39];
const FOLDER = { length: 1 << 30 };
const LONGEST_PATH = 255; // what the port can be told
const ROOM = 1408 * 1024; // as on a real Pico

function require(condition, errno) {
  if (!condition) throw errno;
}

export class Disk {
  entries = new Map([["/", FOLDER]]); // a full path -> FOLDER, or the file's bytes
  here = "/";

  // A request is six words. The answer replaces the first.
  attach(chip) {
    const serve = (_, request) => {
      const word = (index) => chip.readUint32(request + 4 * index);
      const path = posix.resolve(this.here, chip.bytes(word(1), word(2)).toString());
      const bytes = word(4) ? chip.bytes(word(3), word(4)) : Buffer.alloc(0);
      try {
        chip.writeUint32(request, this[JOBS[word(0)]](path, bytes, word(5)) ?? 0);
      } catch (errno) {
        if (errno instanceof Error) throw errno;
        chip.writeUint32(request, -errno);
      }
    };
    chip.peripherals[0x40070] = { writeUint32Atomic: serve, readUint32: () => 0 };
  }

  find(path) {
    require(this.entries.has(path), ENOENT);
    return this.entries.get(path);
  }

  file(path) {
    require(this.find(path) !== FOLDER, EISDIR);
    return this.find(path);
  }

  put(path, entry) {
    require(Buffer.byteLength(path) <= LONGEST_PATH, EINVAL);
    require(this.find(posix.dirname(path)) === FOLDER, ENOTDIR);
    this.entries.set(path, entry);
  }

  below(folder) {
    return [...this.entries.keys()].filter((path) => path.startsWith(`${folder}/`));
  }

  stat = (path) => this.find(path).length;
  read = (path, bytes, position) => this.file(path).subarray(position).copy(bytes);
  create = (path) => this.put(path, Buffer.alloc(0));
  fullPath = (path, bytes) => bytes.write(path);
  room = () => ROOM;
  free = () => [...this.entries.values()].reduce((left, e) => left - (e.byteLength ?? 0), ROOM);

  write(path, bytes, position) {
    const [old, end] = [this.file(path), position + bytes.length];
    require(end - old.length <= this.free(), ENOSPC);
    if (end > old.length) this.put(path, Buffer.concat([old], end));
    return bytes.copy(this.file(path), position);
  }

  mkdir(path) {
    require(!this.entries.has(path), EEXIST);
    this.put(path, FOLDER);
  }

  list(folder, bytes, position) {
    require(this.find(folder) === FOLDER, ENOTDIR);
    const paths = [...this.entries.keys()].filter((p) => p !== "/" && posix.dirname(p) === folder);
    return bytes.write(posix.basename(paths.sort()[position] ?? ""));
  }

  remove(path) {
    require(path !== "/", EINVAL);
    require(!this.below(path).length, ENOTEMPTY);
    require(this.entries.delete(path), ENOENT);
  }

  rename(from, bytes) {
    const [entry, to] = [this.find(from), posix.resolve(this.here, bytes.toString())];
    if (to === from) return;
    require(from !== "/" && to !== "/" && !to.startsWith(`${from}/`), EINVAL);
    require(((this.entries.get(to) ?? entry) === FOLDER) === (entry === FOLDER), EISDIR);
    require(!this.below(to).length, ENOTEMPTY);
    for (const path of [from, ...this.below(from)]) {
      this.put(to + path.slice(from.length), this.find(path));
      this.entries.delete(path);
    }
  }

  chdir(path) {
    require(this.find(path) === FOLDER, ENOTDIR);
    this.here = path;
  }
}
