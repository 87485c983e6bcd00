// The keys of a problem file. Some sections are declared beside their readers, and terms add their
// own.
#include "config/declare.hpp"
#include "config/read_solution.hpp"
#include "config/units.hpp"
#include "input/read_ionisation.hpp"
#include "terms/kind.hpp"
#include "terms/list.hpp"

namespace mhd {
namespace {

using namespace keys;

/// The keys of `exact`, of a boundary's map and of the internal boundary.
Options variables_and_tracers(SymbolSet fluid_sees = 0, SymbolSet field_sees = 0) {
  return solution_keys(fluid_sees, field_sees) +
         Options{section("tracers", "Concentrations")
                     .with({formula("*", "That of the tracer of this name").seeing(fluid_sees)})};
}

Options patch() {
  return {
      number("range", "Lower and upper end").times(Count::two).only("without patches"),
      integer("cells", "Number of cells").at_least(1).at_most(1e7).only("without patches"),
      choice<Spacing>("spacing", "Cell widths; a stretched patch joins its neighbours smoothly")
          .defaults_to("uniform")
          .only("without patches"),
  };
}

Option axis(std::string key, const std::string& coordinates) {
  Options patch_keys = patch();
  for (Option& option : patch_keys) option.only("");
  const Option base = choice<BoundaryType>("base", "The boundary for what the map leaves out")
                          .defaults_to("outflow");
  Options electric{formula("E", "Electric field; its components along the boundary count")
                       .times(Count::three)
                       .defaults_by("what the gas and the field give")};
  for (const std::string number : {"1", "2", "3"}) {
    electric.push_back(formula("E" + number, "Its component along x" + number + " alone")
                           .defaults_by("what the gas and the field give"));
  }
  return section(std::move(key), "The axis " + coordinates + "; left out, a direction of symmetry")
      .with(patch() +
            Options{section("patches", "Pieces of the axis, in rising order")
                        .times(Count::many)
                        .with(patch_keys),
                    choice<BoundaryType>("boundary", "Both ends, or [lower, upper]")
                        .times(Count::one_or_two)
                        .with(Options{base} + variables_and_tracers(kState, kField) + electric)});
}

Option refinement() {
  return section("refinement", "Finer levels. A formula of position alone gives a static mesh")
      .with({formula("level", "How often a cell of the base grid is halved, rounded up")
                 .seeing(kCellValues)
                 .only("without cell_size"),
             formula("cell_size", "The largest width that a cell may have")
                 .seeing(kCellValues)
                 .only("without level"),
             integer("max_level", "The most halvings; cell_size needs it")
                 .at_least(0)
                 .at_most(29)
                 .defaults_by("as many as level asks for")});
}

Option grid() {
  return section("grid", "The mesh and its boundaries")
      .with({choice<Geometry>("geometry", "The coordinates").defaults_to("cartesian"),
             axis("x1", "x, R or r"), axis("x2", "y, phi or theta"), axis("x3", "z, z or phi"),
             integer("blocks", "How many blocks the ranks share; results do not depend on it")
                 .at_least(1)
                 .at_most(1e6)
                 .defaults_by("one for each rank"),
             refinement()});
}

Option eos() {
  Option pressure = formula("pressure", "The pressure as a function of rho, which must not fall")
                        .above(0)
                        .only("for a barotropic gas");
  pressure.sees = set_of(Symbol::rho);
  return section("eos", "The equation of state")
      .with(
          {choice<Eos>("type", "Ideal gas, p = c^2 rho, or any p(rho)").defaults_to("ideal"),
           number("gamma", "Adiabatic index").above(1).defaults_to("5/3").only("for an ideal gas"),
           formula("sound_speed", "The sound speed c").above(0).only("for an isothermal gas"),
           pressure});
}

Option ohmic() {
  return section("ohmic", "Ohmic diffusion")
      .with({coefficient("eta", "Resistivity: E_i = eta_i J_i along the grid's axes")
                 .times(Count::one_or_three),
             cap("eta")});
}

Option ambipolar() {
  return section("ambipolar", "Ambipolar diffusion")
      .with(
          {coefficient(
               "eta",
               "The coefficient in E = -eta (J x B) x B. It is not a diffusivity: that is eta B^2"),
           coefficient("gamma", "Drag coefficient: eta = 1/(gamma ion_density rho)")
               .above(0)
               .only("without eta"),
           coefficient("ion_density", "Density of the ions").above(0).only("without eta"),
           coefficient("diffusivity", "eta B^2, as chemistry codes give it")
               .only("without eta and gamma"),
           cap("eta B^2")});
}

Option hall() {
  return section("hall", "The Hall term; it needs constrained transport")
      .with({formula("eta", "The coefficient in E = eta J x B, of either sign")
                 .seeing(kState | kGathered),
             formula("diffusivity", "eta |B|, as chemistry codes give it")
                 .seeing(kState | kGathered)
                 .only("without eta"),
             cap("|eta B|")});
}

Option shearing_box() {
  return section("shearing_box", "A patch of a disc: x1 is radial, x2 along the orbit, x3 vertical")
      .only("when the fluid moves")
      .with({number("omega", "Angular velocity of the frame").defaults_to("1"),
             number("q", "Shear: the orbits have v2 = -q omega x1").defaults_to("3/2"),
             boolean("stratified", "Add the vertical gravity, -omega^2 x3").defaults_to("false")});
}

Option units() {
  const auto unit = [](std::string key, std::string meaning) {
    return number(std::move(key), std::move(meaning)).above(0);
  };
  return section("units",
                 "The code's units in cgs, for tables and ionisation. They may use au, pc, km, "
                 "year, M_sun, G, "
                 "m_u and k_B, but no parameters")
      .with({unit("length", "In cm"), unit("density", "In g/cm^3"), unit("velocity", "In cm/s"),
             unit("molecular_weight", "Mean mass of a particle in atomic mass units")
                 .defaults_by("none; temperatures and number densities need it")});
}

Option tables() {
  const char* in_code_units = "code, if the problem has no units";
  return section("tables", "Functions from files, interpolated in the logarithm")
      .with({section("*", "A table that formulas call by that name")
                 .with({text("file",
                             "CSV or HDF5, beside the problem file or in the working directory"),
                        text("arguments",
                             "The columns or arrays of its arguments, in the order of a call")
                            .times(Count::many),
                        text("value", "The column or array of its values")
                            .defaults_by("the table's name"),
                        text("argument_units", "The unit of each argument in the file")
                            .times(Count::many)
                            .defaults_by(in_code_units),
                        text("unit", "The unit of the values in the file: " + unit_names())
                            .defaults_by(in_code_units),
                        choice<Outside>(
                            "outside",
                            "An argument out of range takes the nearest end, or ends the run")
                            .defaults_to("warn")})});
}

Option physics() {
  return section("physics", "The equations")
      .with({
          eos(),
          boolean("frozen_fluid", "Skip the hyperbolic step, so that the other terms act alone")
              .defaults_to("false"),
          section("floors", "Least values, applied after every other repair, and counted")
              .with({formula("rho", "Least density").above(0).seeing(kField).defaults_by("none"),
                     formula("p", "Least pressure")
                         .above(0)
                         .seeing(kField | set_of(Symbol::rho))
                         .defaults_by("only a negative pressure is raised")
                         .only("for an ideal gas")}),
          shearing_box(),
          section("rotating_frame", "A frame that turns about z; velocities are those in it")
              .only("when the fluid moves")
              .with({number("omega", "Its angular velocity")}),
          section("gravity", "External gravity")
              .only("when the fluid moves")
              .with({formula("potential", "The potential; with it, energy is conserved"),
                     formula("acceleration", "The acceleration along the grid's axes")
                         .times(Count::three)
                         .only("without a potential")}),
          ohmic(),
          ambipolar(),
          hall(),
          ionisation_keys(),
      });
}

Option diffusion() {
  Options terms;
  for (const std::string_view name : names_of(DiffusionKind{})) {
    terms.push_back(choice<DiffusionMethod>(std::string(name), "Its method")
                        .defaults_by("scheme.diffusion.method")
                        .only("with that term"));
  }
  return section("diffusion", "How diffusion is advanced")
      .with({
          choice<DiffusionMethod>(
              "method", "Explicit and unsplit, a super-step, or the cheapest within the tolerance")
              .defaults_by("auto; rkg if alpha or order is given"),
          choice<StiffSplitting>(
              "splitting",
              "Whether diffusion, cooling, relaxation and damping are coupled to "
              "the flow in each stage, or split from it by Strang's rule")
              .defaults_to("coupled"),
          section("method_for", "Terms with a method of their own").with(terms),
          number("tolerance",
                 "The error that auto allows, as a share of the spread of what diffuses")
              .at_least(1e-8)
              .at_most(0.1)
              .defaults_by(
                  "1e-3; for a frozen fluid, a quarter of the grid's own error if that is less"),
          integer("order", "Order in time of RKL and RKG").at_least(1).at_most(2).defaults_to("2"),
          number("alpha", "RKG's Gegenbauer index").above(-0.5).at_most(1000).defaults_to("10"),
          number("nu", "STS's damping").above(0).below(1).defaults_to("0.01"),
          boolean("join_halves",
                  "With strang, take the half super-step that ends a step together with the one "
                  "that starts the next")
              .defaults_to("false"),
          number("safety", "C_p: the share of the stability limit that is used")
              .above(0)
              .below(1)
              .defaults_to("0.9"),
          number("max_ratio", "A cap on the step, in units of the explicit diffusion step")
              .above(0)
              .defaults_by("none; 10 for a frozen fluid without time.step"),
          number("overestimate",
                 "For stability studies: takes the explicit diffusion step to be this many times "
                 "its true value, and turns off the check of the bound")
              .at_least(1)
              .defaults_by("none"),
      });
}

Option whistlers() {
  return section("hall", "How the Hall term is advanced")
      .only("with that term")
      .with(
          {choice<HallDamping>("damping", "The hyper-resistivity that damps the shortest whistlers")
               .defaults_by("fourth_order, unless a shear_periodic axis has only two cells"),
           number("max_ratio", "A cap on the step, in whistler steps; 1 turns sub-cycling off")
               .at_least(1)
               .at_most(1e4)
               .defaults_to("10")
               .only("when the fluid moves")});
}

Option scheme() {
  return section("scheme", "The numerical methods")
      .with({
          choice<Riemann>("riemann", "Riemann solver").defaults_to("hlld"),
          choice<Reconstruction>("reconstruction", "From cells to faces").defaults_to("linear"),
          choice<Limiter>("limiter", "Slope limiter")
              .defaults_by("mc with the fast integrator, else van_leer")
              .only("for linear reconstruction"),
          choice<Integrator>(
              "integrator",
              "Runge-Kutta scheme; fast is a midpoint step with a predictor at first order")
              .defaults_by("fast for linear reconstruction, else rk3"),
          choice<Divergence>("divergence", "Constrained transport, or GLM cleaning")
              .defaults_to("ct"),
          choice<Emf>("emf", "The electric field on edges")
              .defaults_by("uct_contact for hlld, else uct_hll")
              .only("with constrained transport"),
          number("cfl", "Courant number of the fastest direction")
              .above(0)
              .at_most(1)
              .defaults_by(
                  "0.8, 0.4 and 0.3 in one, two and three dimensions; a quarter of that for fast "
                  "and rk2 with wenoz or parabolic"),
          boolean(
              "orbital_advection",
              "Move each ring along its orbit as a whole, so that only the motion relative to it "
              "limits the step")
              .defaults_by("true in a shearing box with the axis x2, else false")
              .only("when the fluid moves"),
          diffusion(),
          whistlers(),
      });
}

Option time() {
  return section("time", "The span and steps of the run")
      .with({
          number("start", "Time of the initial state").defaults_to("0"),
          number("end", "Time at which the run ends"),
          number("step", "A fixed step").above(0).defaults_by("from the Courant number"),
          integer("max_steps", "Stop with a checkpoint when the step count reaches this")
              .at_least(0)
              .at_most(1e15)
              .defaults_by("none"),
          text("wall_limit",
               "Stop with a checkpoint after this long: seconds, hours:minutes:seconds, or a "
               "number with s, m, h or d")
              .defaults_by("none"),
      });
}

Option history() {
  Options column;
  for (const std::string_view name : names_of(Reduction{})) {
    column.push_back(formula(std::string(name), "The " + std::string(name) + " over the volume")
                         .seeing(kCellValues)
                         .only("as the column's single reduction"));
  }
  column.push_back(
      formula("where", "The cells that count").seeing(kCellValues).defaults_by("everywhere"));
  return section("history", "history.csv")
      .with({number("every", "Time between rows; it never changes the step")
                 .at_least(0)
                 .defaults_by("a thousandth of the run"),
             section("columns", "Further columns")
                 .with({section("*", "A column of that name").with(column)})});
}

Options series(const std::string& timing) {
  return {number("every", "Time between outputs; " + timing)
              .above(0)
              .defaults_by("only the start and the end"),
          text("variables",
               "What is written: rho, vx1 to vx3, Bx1 to Bx3, prs, J1 to J3, J, beta, "
               "magnetisation, Phi, or the name of a tracer or a parameter")
              .times(Count::many)
              .defaults_by(
                  "rho, the velocity, the field, prs, the tracers, and Phi with self-gravity")};
}

Option precision() {
  return choice<Precision>("precision", "Of the values in the file").defaults_by("double");
}

Option slices() {
  Options keys = series("it never changes the step") + Options{precision()};
  for (const std::string_view axis : names_of(Axis{})) {
    keys.push_back(number(std::string(axis), "Keep only the cell that holds this position")
                       .only("for an axis that the grid has"));
  }
  return section("slices", "Planes, lines or points, each a series of snapshots in slice.<name>/")
      .with({section("*", "A slice of that name").with(keys)});
}

Option averages() {
  return section("averages",
                 "Profiles, averaged by volume over the other axes, in average.<name>.csv")
      .with({section("*", "A profile of that name")
                 .with(series("it never changes the step") +
                       Options{choice<Axis>("along", "The axis that is kept")})});
}

Option output() {
  return section("output", "What is written")
      .with({
          text("directory", "Where the run goes").defaults_by("output/<the file's name>"),
          boolean("overwrite", "Replace a run that is already there").defaults_to("false"),
          boolean("snapshots", "HDF5 snapshots; the start and the end are always among them")
              .defaults_to("true")
              .with(series("the step is shortened to land on them") +
                    Options{number("times", "Times of snapshots")
                                .times(Count::many)
                                .only("without every"),
                            precision()}),
          slices(),
          averages(),
          history(),
          boolean("checkpoints", "Files to restart from; one is always written at the end")
              .defaults_to("true")
              .with({number("every", "Time between checkpoints").above(0),
                     number("wall_minutes",
                            "Minutes on the clock between checkpoints: 30, unless both every and "
                            "keep are given")
                         .above(0),
                     integer("keep", "How many stay on disk")
                         .at_least(1)
                         .at_most(1e6)
                         .defaults_to("2")}),
      });
}

Option initial() {
  Option option = declare<Type::choice>(
      "initial", "The state at the start; v, A and B default to zero. 'exact' takes that block");
  option.choices = {"exact"};
  Options keys = solution_keys();
  for (Option& key : keys)
    key.only(key.condition + (key.condition.empty() ? "" : ", ") + "without a file");
  keys.push_back(text("file", "A snapshot of the same domain, at any resolution, to start from"));
  return option.with(keys).only("where no C++ set-up gives it");
}

Option root() {
  return section("", "A problem file")
      .with({
          text("title", "A line that describes the problem"),
          choice<Device>("device",
                         "Where the kernels run; emulated takes their points in a shuffled "
                         "order, as a GPU would, and is slow")
              .defaults_to("cpu"),
          section("parameters", "Names for use in formulas")
              .with({formula("*", "A number or a formula; it may use other parameters")}),
          units(),
          tables(),
          grid(),
          physics(),
          scheme(),
          initial(),
          section("tracers", "Passive scalars that the gas carries; formulas see them by name")
              .with({formula("*", "The initial concentration of a tracer of that name")}),
          section("exact", "A known solution; the run reports its errors")
              .with(variables_and_tracers())
              .only("where no C++ set-up gives it"),
          section("internal_boundary", "A region in which variables are held")
              .with(Options{formula("where", "The region").defaults_to("1")} +
                    variables_and_tracers(kState)),
          section("problem", "A set-up written in C++")
              .with({text("name", "Its name"),
                     text("library", "The shared library that holds it, if built outside the tree"),
                     section("parameters", "The parameters that it declares")
                         .with({number("*", "A parameter's value")
                                    .only("where the set-up asks for it")})}),
          time(),
          output(),
      });
}

}  // namespace

const Option& problem_file_options() {
  static const Option options = [] {
    Option all = root();
    for (const TermKind* kind : term_kinds()) kind->declare(all);
    return all;
  }();
  return options;
}

}  // namespace mhd
