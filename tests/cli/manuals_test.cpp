#include <doctest/doctest.h>

#include "cli/options/option_values.hpp"
#include "support/program_fixture.hpp"

namespace tvdenoise::test {
namespace {

struct ManualFixture : ProgramFixture {
  /// What bash offers for the last of these words.
  std::string completions(const std::string& words) {
    shell("source '" TVDENOISE_PROGRAM_FOLDER "/tvdenoise.bash'; COMP_WORDS=(tvdenoise " + words +
          "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _tvdenoise; printf '%s|' \"${COMPREPLY[@]}\"");
    return out;
  }
};

TEST_CASE_FIXTURE(ManualFixture, "every flag in the help is in the man page and the completion") {
  std::string page = bytes_of(TVDENOISE_PROGRAM_FOLDER "/tvdenoise.1");
  std::erase(page, '\\');
  for (const std::string command : {"", "benchmark "}) {
    const std::string offered = completions(command + "--");
    REQUIRE(run(command + "--help") == 0);
    int flags = 0;
    for (const std::string& line : cli::split(out, '\n')) {
      if (!line.starts_with("  -")) continue;
      const std::string flag = cli::split(line.substr(line.find("--")), ' ')[0];
      CHECK_MESSAGE(contains(page, flag), flag);
      CHECK_MESSAGE(contains(offered, flag + "|"), flag);
      ++flags;
    }
    CHECK(flags > 5);
  }
}

TEST_CASE_FIXTURE(ManualFixture, "the completion offers choices, studies and files") {
  put_bytes(scratch / "two words.png", "");
  CHECK(completions("a b --noise p") == "poisson|");
  CHECK(completions("ben") == "benchmark|");
  CHECK(completions("benchmark tw") == "two-discs|");
  CHECK(completions("a b --reference tw") == "two words.png|");
  CHECK(completions("a b --alpha tw") == "|");
}

TEST_CASE_FIXTURE(ProgramFixture, "the help opens with one screen of what most people need") {
  REQUIRE(run("--help") == 0);
  const std::string opening = out.substr(0, out.find("\n\n", out.find("What most people need")));
  CHECK(cli::split(opening, '\n').size() <= 24);
  CHECK(contains(opening, "\n  --joint "));
  for (const std::string& line : cli::split(out, '\n')) CHECK_MESSAGE(line.size() <= 100, line);
}

TEST_CASE_FIXTURE(ProgramFixture, "--version prints the version") {
  CHECK(run("--version") == 0);
  CHECK(out.starts_with("tvdenoise 1."));
}

}  // namespace
}  // namespace tvdenoise::test
