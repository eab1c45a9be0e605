// The options of MATFMM. One table serves the parser, -help and the check for misspellings.
#include "base/fail.hpp"
#include "base/spelling.hpp"
#include "io/numbers.hpp"
#include "kernels/registry.hpp"
#include "mat/operations.hpp"
#include "mat/option_names.hpp"
#include "mat/properties.hpp"
#include "plan/settings.hpp"

namespace farfield::petsc {
namespace {

struct Option {
  const char* name;
  const char* setter;
  std::string help;
  std::function<std::string(Mat)> show;
  std::function<void(Mat, const std::string&)> apply;
};

// PETSc's own parser takes "inf" for an imaginary number, and its errors do not name the option.
double real_in(const char* option, std::string_view word) {
  const auto value = io::parse_real(word);
  if (!value) reject(option, " takes a number, not '", word, "'");
  return *value;
}

template <class Value>
Value parse(const char* option, const std::string& word) {
  if constexpr (std::is_same_v<Value, PetscReal>) {
    return real_in(option, word);
  } else {
    if (word == "auto") return PETSC_DECIDE;
    const auto value = io::parse_integer(word);
    if (!value || static_cast<Value>(*value) != *value) {
      reject(option, " takes a whole number, not '", word, "'");
    }
    return static_cast<Value>(*value);
  }
}

template <class Value>
Option number(const char* name, const char* setter, const char* help,
              PetscErrorCode (*set)(Mat, Value), PetscErrorCode (*get)(Mat, Value*)) {
  const auto show = [get](Mat matrix) {
    Value value{};
    call(get(matrix, &value));
    return std::is_integral_v<Value> && value == PETSC_DECIDE ? "auto" : text(value);
  };
  return {name, setter, help, show, [=](Mat matrix, const std::string& word) {
            call(set(matrix, parse<Value>(name, word)));
          }};
}

Option word(const char* name, const char* setter, const std::string& help,
            PetscErrorCode (*set)(Mat, const char*), PetscErrorCode (*get)(Mat, const char**)) {
  const auto show = [get](Mat matrix) {
    const char* value = nullptr;
    call(get(matrix, &value));
    return std::string(value);
  };
  return {name, setter, help, show,
          [set](Mat matrix, const std::string& value) { call(set(matrix, value.c_str())); }};
}

Option length_scales() {
  const char* name = "-mat_fmm_length_scale";
  return {
      name, "MatFMMSetLengthScales", "Length scale, or one for each dimension with commas",
      [](Mat matrix) { return format_scales(context_of(matrix).length_scales); },
      [name](Mat matrix, const std::string& list) {
        std::vector<double> scales;
        for (const auto part : io::split(list, ',')) scales.push_back(real_in(name, part));
        call(MatFMMSetLengthScales(matrix, static_cast<PetscInt>(scales.size()), scales.data()));
      }};
}

std::vector<Option> options() {
  return {
      word("-mat_fmm_kernel", "MatFMMSetKernel", "Kernel: " + joined(kernels::names()),
           MatFMMSetKernel, MatFMMGetKernel),
      length_scales(),
      number("-mat_fmm_nu", "MatFMMSetNu", "Smoothness of matern, above 0 or inf", MatFMMSetNu,
             MatFMMGetNu),
      number("-mat_fmm_power", "MatFMMSetPower", "p of inverse_power and polynomial",
             MatFMMSetPower, MatFMMGetPower),
      number("-mat_fmm_polynomial_scale", "MatFMMSetPolynomialScale", "h in (x.y / h + c)^p",
             MatFMMSetPolynomialScale, MatFMMGetPolynomialScale),
      number("-mat_fmm_polynomial_offset", "MatFMMSetPolynomialOffset", "c in (x.y / h + c)^p",
             MatFMMSetPolynomialOffset, MatFMMGetPolynomialOffset),
      number("-mat_fmm_poisson", "MatFMMSetPoisson", "Poisson's ratio of kelvin", MatFMMSetPoisson,
             MatFMMGetPoisson),
      number("-mat_fmm_shift", "MatFMMSetShift", "Added to the diagonal of the kernel matrix",
             MatFMMSetShift, MatFMMGetShift),
      number("-mat_fmm_tol", "MatFMMSetTolerance", "Relative error of a product, 1e-12 to 1e-2",
             MatFMMSetTolerance, MatFMMGetTolerance),
      word("-mat_fmm_method", "MatFMMSetMethod", "Method: " + joined(method_names()),
           MatFMMSetMethod, MatFMMGetMethod),
      number("-mat_fmm_products", "MatFMMSetProducts", "How many products will follow",
             MatFMMSetProducts, MatFMMGetProducts),
      number("-mat_fmm_storage", "MatFMMSetStorage",
             "Megabytes a rank for stored near-field values", MatFMMSetStorage, MatFMMGetStorage),
      number("-mat_fmm_gather_limit", "MatFMMSetGatherLimit",
             "Megabytes a rank for the copy of all sources that MatGetRow needs",
             MatFMMSetGatherLimit, MatFMMGetGatherLimit),
      word("-mat_fmm_precision", "MatFMMSetPrecision",
           "Precision inside a product: " + joined(precision_names()), MatFMMSetPrecision,
           MatFMMGetPrecision),
      number("-mat_fmm_smooth_level", "MatFMMSetSmoothLevel",
             "For experts: level at which smooth has no near field", MatFMMSetSmoothLevel,
             MatFMMGetSmoothLevel),
      number("-mat_fmm_order", "MatFMMSetOrder", "For experts: interpolation nodes a dimension",
             MatFMMSetOrder, MatFMMGetOrder),
      number("-mat_fmm_leaf_size", "MatFMMSetLeafSize", "For experts: most points in a leaf",
             MatFMMSetLeafSize, MatFMMGetLeafSize),
      number("-mat_fmm_seed", "MatFMMSetSeed", "Seed of the error check", MatFMMSetSeed,
             MatFMMGetSeed),
      word("-mat_fmm_points", "MatFMMSetPointsFile", "Table of points, FILE or FILE:COLUMNS",
           MatFMMSetPointsFile, MatFMMGetPointsFile),
  };
}

struct Flag {
  const char* name;
  const char* setter;
  const char* help;
  PetscErrorCode (*set)(Mat, PetscBool);
  PetscErrorCode (*get)(Mat, PetscBool*);
};

constexpr Flag flags[] = {
    {"-mat_fmm_error_if_missed", "MatFMMSetErrorIfMissed",
     "Fail, and not just warn, if the tolerance is missed", MatFMMSetErrorIfMissed,
     MatFMMGetErrorIfMissed},
    {"-mat_fmm_propagate_nan", "MatFMMSetPropagateNaN",
     "Pass NaN and infinity on to the result of a product, and do not fail", MatFMMSetPropagateNaN,
     MatFMMGetPropagateNaN},
};

PetscErrorCode read_options(Mat matrix, OptionItems PetscOptionsObject) {
  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "Kernel matrix (MATFMM) options");
  std::vector<char> value(1 << 16);
  PetscBool given = PETSC_FALSE;
  for (const Option& option : options()) {
    call(PetscOptionsString(option.name, option.help.c_str(), option.setter,
                            option.show(matrix).c_str(), value.data(), value.size(), &given));
    if (given && value[0] == '\0') reject(option.name, " needs a value");
    if (given) option.apply(matrix, value.data());
  }
  for (const Flag& flag : flags) {
    PetscBool state = PETSC_FALSE;
    call(flag.get(matrix, &state));
    call(PetscOptionsBool(flag.name, flag.help, flag.setter, state, &state, &given));
    if (given) call(flag.set(matrix, state));
  }
  PetscOptionsHeadEnd();
  PetscFunctionReturn(static_cast<PetscErrorCode>(0));
}

}  // namespace

std::string format_scales(const std::vector<double>& scales) {
  std::string list;
  for (const double scale : scales) list += text(list.empty() ? "" : ",", scale);
  return list;
}

std::vector<std::string> mat_option_names() {
  std::vector<std::string> names;
  for (const Flag& flag : flags) names.emplace_back(flag.name);
  for (const Option& option : options()) names.emplace_back(option.name);
  return names;
}

PetscErrorCode set_from_options(Mat matrix, OptionItems PetscOptionsObject) {
  return set(matrix, [&](Context& /*context*/) { call(read_options(matrix, PetscOptionsObject)); });
}

}  // namespace farfield::petsc
