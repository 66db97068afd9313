#include <bragg/operators/plan.h>

#include <set>

namespace bragg::internal
{
  namespace
  {
    std::string
    describe_method(const std::vector<Plan> &plans,
                    const std::size_t        chosen,
                    const OperatorSettings  &settings)
    {
      std::string text = "Method " + method_names[static_cast<unsigned int>(plans[chosen].method)];
      if (settings.method != Method::automatic)
        return text + ", as set.";
      text += ", predicted to be the fastest that fits the structure and the memory";
      std::set<Method> named{plans[chosen].method};
      for (std::size_t i = chosen + 1; i < plans.size(); ++i)
        if (named.insert(plans[i].method).second)
          text += (named.size() == 2 ? "; then " : ", ") +
                  method_names[static_cast<unsigned int>(plans[i].method)];
      return text + ".";
    }

    std::string
    describe_preconditioner(const Plan &plan)
    {
      const std::string &name =
        preconditioner_names[static_cast<unsigned int>(plan.preconditioner.type)];
      if (plan.is_reduced)
        return "Each " + name + " is solved directly; only the fields between them are iterated.";
      if (plan.preconditioner.bodies)
        return "Preconditioner " + name + ": the inverse of each " + name + "'s own block.";
      return "Preconditioner " + name + ".";
    }
  } // namespace

  std::vector<std::string>
  describe_plan(const std::vector<Plan> &plans,
                const std::size_t        chosen,
                const Equation          &equation,
                const OperatorSettings  &settings)
  {
    const Plan              &plan  = plans[chosen];
    const Split             &split = plan.split;
    std::vector<std::string> notes = {describe_method(plans, chosen, settings)};
    if (!split.near_offsets.empty() && !plan.is_reduced)
      notes.push_back("Relative positions of cells in the near field: " +
                      std::to_string(split.near_offsets.size()) + ".");
    if (split.far_distance > 0)
      {
        const std::string number = std::to_string(split.truncation_number);
        notes.push_back("Truncation number " + number +
                        (settings.truncation_number ?
                           ", as set." :
                           ", from the cell's size, the spacing and the tolerance."));
        const std::optional<unsigned int> needed =
          cell_truncation_number(equation, split.ball.radius, split.far_distance);
        if (!needed || *needed > split.truncation_number)
          notes.push_back(
            "Warning: Solver/Truncation number = " + number +
            " is too small to be sure of the tolerance. Raise it, or set it to auto.");
      }
    const bool is_fmm = plan.method == Method::fmm;
    if (const std::optional<unsigned int> fixed =
          is_fmm ? settings.truncation_number : settings.near_truncation_number)
      notes.push_back(std::string("Warning: Solver/") +
                      (is_fmm ? "Truncation" : "Near truncation") +
                      " number = " + std::to_string(*fixed) +
                      " holds on every level of the tree, so Solver/Tolerance does not bound the "
                      "error. Compare with a higher number, or set it to auto.");
    notes.push_back(describe_preconditioner(plan));
    return notes;
  }
} // namespace bragg::internal
