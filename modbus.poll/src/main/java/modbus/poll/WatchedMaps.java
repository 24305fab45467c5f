package modbus.poll;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import modbus.poll.map.MapOptions;
import modbus.poll.map.RegisterMap;
import org.jspecify.annotations.Nullable;

/** Loads each map once for all the devices that share it, and again when its file changes. */
final class WatchedMaps {
  /** A device that uses a map. */
  interface User {
    void loaded(RegisterMap map);

    void refused(String problem);
  }

  private record Source(Path file, MapOptions options) {}

  private final Map<Source, Watched> watched = new HashMap<>();
  private final Consumer<String> warn;

  WatchedMaps(Consumer<String> warn) {
    this.warn = warn;
  }

  /** Starts telling the user of the map, and returns what ends that. */
  synchronized Runnable use(Path file, MapOptions options, User user) {
    Source source = new Source(file, options);
    Watched entry = watched.computeIfAbsent(source, Watched::new);
    entry.users.add(user);
    if (entry.map != null) {
      user.loaded(entry.map);
    }
    user.refused(entry.problem);
    return () -> release(source, entry, user);
  }

  private synchronized void release(Source source, Watched entry, User user) {
    entry.users.remove(user);
    if (entry.users.isEmpty()) {
      watched.remove(source);
    }
  }

  synchronized void lookForEdits() {
    watched.values().forEach(Watched::look);
  }

  private final class Watched {
    final Source source;
    final Set<User> users = new HashSet<>();
    @Nullable RegisterMap map;
    String problem = "";
    String loadedStamp;
    String seenStamp;

    Watched(Source source) {
      this.source = source;
      seenStamp = stamp(source.file());
      loadedStamp = seenStamp;
      load();
    }

    /** A file must look the same twice, so that one still being written is not taken. */
    void look() {
      String stamp = stamp(source.file());
      if (stamp.equals(seenStamp) && !stamp.equals(loadedStamp)) {
        loadedStamp = stamp;
        load();
      }
      seenStamp = stamp;
    }

    private void load() {
      try {
        RegisterMap fresh = RegisterMap.load(source.file(), source.options());
        map = fresh;
        problem = "";
        users.forEach(user -> user.loaded(fresh));
      } catch (IllegalArgumentException e) {
        problem =
            (map == null
                    ? ""
                    : "the edited map was refused, and the last good one goes on polling:\n")
                + e.getMessage();
        warn.accept(problem);
        users.forEach(user -> user.refused(problem));
      }
    }
  }

  private static String stamp(Path file) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
      return attributes.lastModifiedTime() + " " + attributes.size() + " " + attributes.fileKey();
    } catch (IOException e) {
      return e.toString();
    }
  }
}
