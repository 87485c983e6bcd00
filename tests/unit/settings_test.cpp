#include <gmock/gmock.h>

#include <filesystem>

#include "base/error.hpp"
#include "config/declare.hpp"
#include "config/document.hpp"
#include "config/key_tables.hpp"
#include "config/option.hpp"
#include "io/files.hpp"
#include "problem.hpp"

namespace mhd {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

void expect_refusal(const std::string& file, const std::string& message) {
  EXPECT_THAT([&] { read_settings(file, "f.yaml", {}, read_table_file); },
              ThrowsMessage<InputError>(HasSubstr(message)));
}

TEST(Settings, EveryShippedFileIsValidAndResolvesToItself) {
  int files = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(MHD_SOURCE_DIR "/configs")) {
    if (entry.path().extension() != ".yaml") continue;
    ++files;
    const Settings settings =
        read_settings(read_file(entry.path(), kMaxFileBytes), entry.path(), {}, read_table_file);
    EXPECT_THAT(settings.warnings, testing::IsEmpty()) << entry.path();
    EXPECT_EQ(read_settings(settings.resolved, "config.yaml", {}, read_table_file).resolved,
              settings.resolved);
  }
  EXPECT_GT(files, 10);
}

TEST(Settings, AnEmptiedSectionIsWrittenAsItIsReadBack) {
  const std::string resolved = problem({"output.history.columns="}).resolved;
  EXPECT_EQ(read_settings(resolved, "problem.yaml", {}, read_table_file).resolved, resolved);
}

TEST(Settings, DefaultsSuitTheOtherChoices) {
  const SchemeSettings plain = problem({}).scheme;
  EXPECT_EQ(std::tuple(plain.integrator, plain.emf, plain.cfl),
            std::tuple(Integrator::fast, Emf::uct_contact, 0.8));
  EXPECT_TRUE(plain.coupled && plain.diffusion.automatic());
  EXPECT_EQ(problem({"scheme.diffusion.alpha=3"}).scheme.diffusion.method, DiffusionMethod::rkg);
  const SchemeSettings other = problem({"scheme={riemann: Roe, reconstruction: WENOZ}",
                                        "grid.x3={range: [0, 1], cells: 2, boundary: outflow}"})
                                   .scheme;
  EXPECT_EQ(std::tuple(other.integrator, other.emf, other.cfl),
            std::tuple(Integrator::rk3, Emf::uct_hll, 0.4));
}

TEST(Settings, ParametersComeInAnyOrderAndDurationsInAnyForm) {
  EXPECT_EQ(problem({"parameters={a: 2*b, b: c + 1, c: 3}", "time.end=a"}).time.end, 8);
  for (const char* limit : {"5400", "1:30:00", "90 m", "1.5h", "90*60"}) {
    EXPECT_EQ(problem({std::string("time.wall_limit=") + limit}).time.wall_seconds, 5400) << limit;
  }
}

TEST(Settings, AnchorsAndMergesRepeatWhatTheyName) {
  const Settings settings = read_settings(R"(
grid:
  x1: &axis {range: [0, 1], cells: 4, boundary: periodic}
  x2: *axis
  x3: {<<: *axis, cells: 6}
initial: {rho: 1, p: 1}
time: {end: 1})",
                                          "f.yaml", {"grid.x1.cells=9"}, read_table_file);
  EXPECT_EQ(global_cells(settings.grid), (Index{9, 4, 6}));
}

TEST(Settings, AMistakeInAFileGivesItsLineAndCause) {
  expect_refusal("title: a\nschema: {}",
                 "f.yaml:2: top level: unknown key 'schema'; did you mean 'scheme'?");
  expect_refusal("time:\n  end: 1\n  end: 2", "f.yaml:3: time.end: duplicate key");
  expect_refusal("grid:\n\tx1: 1", "f.yaml:2: indented with a tab");
  expect_refusal("scheme: {cfl: 0,35}", "f.yaml:1: a decimal comma");
  expect_refusal("initial:\n  v: [if(x < 0, 1, 2), 0, 0]", "f.yaml:2: 'if(x < 0' lacks a ')'");
  expect_refusal("grid: [1, 2", "not valid YAML");
  expect_refusal("title: a\n---\ntitle: b", "a second YAML document");
  expect_refusal("", "a problem file is a map");
  expect_refusal("grid:\n  x1:\n    range: [0, 1]", "f.yaml:2: grid.x1.cells: missing");
}

TEST(Settings, FilesBeyondTheLimitsAreRefused) {
  expect_refusal(std::string(kMaxFileBytes + 1, ' '), "larger than the limit");
  expect_refusal("a: " + std::string(100, '[') + std::string(100, ']'), "nested deeper");
  std::string bomb = "a0: &a0 [1, 1]\n";
  for (int n = 1; n < 25; ++n) {
    const std::string last = "*a" + std::to_string(n - 1);
    bomb.append("a" + std::to_string(n) + ": &a" + std::to_string(n))
        .append(" [" + last)
        .append(", " + last + "]\n");
  }
  expect_refusal(bomb, "aliases expanded");
}

TEST(Settings, AMistakeInAnOverrideNamesItsKey) {
  for (const auto& [change, message] : std::initializer_list<std::pair<const char*, const char*>>{
           {"scheme.cfl=1.5", "scheme.cfl: must be > 0 and <= 1"},
           {"scheme.cfl=x", "depends on x1"},
           {"scheme.cfl=t", "depends on t, but this key needs a constant"},
           {"initial.rho=p", "depends on p, but this key may use only constants, the coordinates"},
           {"physics.ohmic.eta=J1", "may use only constants, the coordinates, t, rho, p, v1"},
           {"scheme.riemann=HLLC", "our equivalent is 'hlld'"},
           {"scheme.riemann=tvdlf", "our equivalent is 'hll'"},
           {"scheme.riemann=hlldd", "did you mean 'hlld'"},
           {"scheme.reconstruction=ppm", "our equivalent is 'parabolic'"},
           {"scheme.reconstruction=plm", "our equivalent is 'linear'"},
           {"scheme.limiter=VANLEER_LIM", "our equivalent is 'van_leer'"},
           {"grid.geometry=polar", "our equivalent is 'cylindrical'"},
           {"grid.x1.boundary=polar", "our equivalent is 'axis'"},
           {"grid.x1.boundary=userdef", "our equivalent is 'fixed'"},
           {"time.tstop=1", "our equivalent is 'end'"},
           {"physics.ohmic.eta=Bx1", "our equivalent is 'B1'"},
           {"scheme={reconstruction: wenoz, limiter: mc}", "scheme.limiter: does not apply"},
           {"scheme={divergence: glm, emf: uct_hll}", "scheme.emf: does not apply"},
           {"physics.eos={type: isothermal, sound_speed: 1}", "initial.p: does not apply"},
           {"physics.ambipolar={eta: 1, gamma: 2}", "physics.ambipolar.gamma: does not apply"},
           {"initial.v=[1, 2]", "expected 3 values"},
           {"initial.v=1", "list of three"},
           {"initial=exact", "needs an 'exact' block"},
           {"parameters={a: b, b: a}", "a -> b -> a"},
           {"parameters.t=1", "already use that name"},
           {"grid.x1.boundary=axis", "'axis' is for R = 0"},
           {"grid.geometry=spherical", "must be 'axis'"},
           {"grid.x1.spacing=log", "cannot reach or cross zero"},
           {"output.history.columns.mass.max=rho", "already has a column"},
           {"problem.name=haris_sheet", "did you mean 'harris_sheet'"},
           {"problem={name: harris_sheet, parameters: {widht: 1}}", "did you mean 'width'"},
           {"problem={name: harris_sheet, parameters: {width: 0}}", "must be positive"},
           {"time", "key.path=value"}}) {
    EXPECT_THAT([change = change] { problem({change}); },
                ThrowsMessage<InputError>(HasSubstr(message)));
  }
}

TEST(Settings, TheKeyReferenceIsCurrent) {
  EXPECT_EQ(read_file(MHD_SOURCE_DIR "/docs/keys.md", kMaxFileBytes),
            key_tables(problem_file_options()))
      << "run mhd --options-markdown > docs/keys.md";
}

TEST(Settings, TheKeyReferenceMergesOnlyWhatIsAlike) {
  using keys::number;
  using keys::section;
  const auto three = [](const char* when) {
    return keys::Options{number("a", "|A|").only(when), number("b", "B"), number("c", "C")};
  };
  const std::string page = key_tables(section("", "").with(
      {section("s", "S").with({section("x", "X").with(three("if hot")),
                               section("y", "Y").with(three("if hot")),
                               section("z", "Z").with({number("b", "B").above(0)})}),
       section("t", "T").with(three("if hot, if thin"))}));
  for (const char* line :
       {"| `s.{x, y}.{a, b, c}` | See the [shared keys](#shared-keys) |",
        "| `s.z.b` | B | number > 0 |",
        "| `t.a` | See the [shared keys](#shared-keys). Only if thin |",
        "These keys stand in `s.{x, y}` and `t`.", R"(| `a` | \|A\|. Only if hot | number |)"})
    EXPECT_THAT(page, HasSubstr(line));
}

}  // namespace
}  // namespace mhd
