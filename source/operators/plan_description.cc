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
      std::string text =
        "Method " + method_names[static_cast<unsigned int>(plans[chosen].method->name)];
      if (settings.method != Method::automatic)
        return text + ", as set.";
      text += ", predicted to be the fastest that fits the structure and the memory";
      std::set<Method> named{plans[chosen].method->name};
      for (std::size_t i = chosen + 1; i < plans.size(); ++i)
        if (named.insert(plans[i].method->name).second)
          text += (named.size() == 2 ? "; then " : ", ") +
                  method_names[static_cast<unsigned int>(plans[i].method->name)];
      return text + ".";
    }

    std::string
    describe_preconditioner(const Plan &plan)
    {
      const std::string &name =
        preconditioner_names[static_cast<unsigned int>(plan.preconditioner.type)];
      if (plan.is_on_bodies && plan.method->rank > 0)
        return "Each " + name + " is solved directly; only the fields between them are iterated.";
      if (plan.preconditioner.bodies)
        return "Preconditioner " + name + ": the inverse of each " + name + "'s own block.";
      return "Preconditioner " + name + ".";
    }
  } // namespace

  std::vector<std::string>
  describe_plan(const std::vector<Plan> &plans,
                const std::size_t        chosen,

                const OperatorSettings &settings)
  {
    const Plan              &plan  = plans[chosen];
    std::vector<std::string> notes = {describe_method(plans, chosen, settings)};
    notes.insert(notes.end(), plan.method->notes.begin(), plan.method->notes.end());
    notes.push_back(describe_preconditioner(plan));
    if (plan.method->task.discretization->team().size > 1 &&
        !is_divided_by_ranks(plan.method->name))
      notes.emplace_back("Each rank holds and applies all of this method's integrals. Only "
                         "lowrank, fmpbem and pbem are divided.");
    return notes;
  }
} // namespace bragg::internal
